package dev.tokengate.cli.routes;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.gateway.GatewayAuthorizer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "test",
        description = "Runs a file of cases against the rules, and exits with 1 if one differs.",
        footer = "  tokengate routes test cases.yml --tokengate.routes-file=routes.yml")
final class TestCommand implements Callable<Integer> {
    private final Shell shell;
    private final Setup setup;

    @Parameters(paramLabel = "FILE", description = "YAML whose key cases lists request, claims, expect and rule.")
    private Path file = Path.of("");

    TestCommand(Shell shell, Setup setup) {
        this.shell = shell;
        this.setup = setup;
    }

    @Override
    public Integer call() {
        List<Case> cases = Case.allIn(file, shell.clock().instant());
        if (setup.routes().rules().isEmpty()) {
            throw Failure.usage(
                    "No rules were found.",
                    "Name their file with --tokengate.routes-file=routes.yml, or set tokengate.routes.");
        }
        OfflineGateway gateway = new OfflineGateway(shell, setup);
        int failed = 0;
        for (Case each : cases) {
            GatewayAuthorizer.Decision decision = gateway.decide(each.request(), each.claims());
            String answer = decision.refusal() == null
                    ? "allowed"
                    : decision.refusal().reason().code();
            String rule = requireNonNullElse(decision.ruleName(), "no rule");
            if (!answer.equals(each.expect())
                    || (each.rule() != null && !each.rule().equals(rule))) {
                failed++;
                shell.print(Shell.Style.RED, "FAILED", " " + each.title());
                shell.print("  Expected " + each.expect() + (each.rule() == null ? "" : " by " + each.rule()) + ", got "
                        + answer + " by " + rule + ".");
                OfflineGateway.showRules(shell, decision, "  ");
                shell.print("  " + OfflineGateway.why(decision));
            }
        }
        shell.print((cases.size() - failed) + " passed, " + failed + " failed");
        return (failed == 0 ? Exit.SUCCESS : Exit.REFUSED).code();
    }
}
