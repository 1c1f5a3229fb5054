package dev.tokengate.cli.routes;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Shell.Style;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.gateway.GatewayAuthorizer.Decision;
import dev.tokengate.gateway.Rule;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.UnverifiedToken;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "routes",
        description = "Tries the gateway rules, with no issuer and no network.",
        synopsisSubcommandLabel = "COMMAND",
        footer = {
            "  tokengate routes explain GET https://shop.example.com/orders/7",
            "  tokengate routes test cases.yml"
        })
public final class RoutesCommand extends Subcommand {
    /** A decision as {@code explain --json} prints it. */
    private record Answer(
            boolean allowed,
            int status,
            @Nullable String reason,
            String detail,
            @Nullable String rule,
            List<Terms> rules) {
        static Answer of(Decision decision) {
            List<Terms> rules = decision.rules().stream()
                    .map(rule -> new Terms(rule.name(), rule.settings().path(), rule.options()))
                    .toList();
            Refusal refusal = decision.refusal();
            if (refusal == null) {
                return new Answer(true, 200, null, decision.sentence(), decision.ruleName(), rules);
            }
            String detail = decision.sentence() + (refusal.hint() == null ? "" : " " + refusal.hint());
            return new Answer(
                    false, refusal.reason().status(), refusal.reason().code(), detail, decision.ruleName(), rules);
        }
    }

    private record Terms(String name, String path, List<String> terms) {}

    @Command(
            description = "Says which rule decides a request, what it needs, and the answer.",
            footer = {
                "  tokengate routes explain GET https://shop.example.com/orders/7",
                "  tokengate sign --scope orders:read | tokengate routes explain DELETE /orders/7 -"
            })
    int explain(
            @Parameters(paramLabel = "METHOD", description = "Such as GET.") String method,
            @Parameters(paramLabel = "URL", description = "A full URL, or a path without a host.") String url,
            @Parameters(paramLabel = "TOKEN", arity = "0..*", description = "Taken as verified; - for standard input.")
                    @Nullable
                    List<String> token,
            @Option(names = "--json", description = "Print the answer as JSON.") boolean json) {
        RequestTarget request = OfflineGateway.request(method, url, "");
        String text = token == null ? null : TokenArgument.read(shell, String.join(" ", token), TokenArgument.ACCESS);
        Map<String, Object> claims =
                text == null ? null : UnverifiedToken.parse(text).claims();
        Decision decision = new OfflineGateway(setup()).decide(request, claims);
        Answer answer = Answer.of(decision);
        if (json) {
            shell.printJson(answer);
        } else {
            show(decision, "");
            if (answer.allowed()) {
                shell.print(Style.GREEN, "ALLOWED", "");
            } else {
                shell.print(Style.RED, "REFUSED", ": " + answer.status() + " " + answer.reason());
            }
        }
        if (claims != null) {
            shell.tell("The token's claims were taken as verified; `tokengate verify` checks the token itself.");
        }
        return (answer.allowed() ? Exit.SUCCESS : Exit.REFUSED).code();
    }

    @Command(
            description = "Runs a file of cases against the rules, and exits with 1 if one differs.",
            footer = "  tokengate routes test cases.yml --tokengate.routes-file=routes.yml")
    int test(@Parameters(paramLabel = "FILE", description = "YAML cases: request, claims, expect, rule.") Path file) {
        List<Case> cases = Case.allIn(file, shell.clock().instant());
        require(
                !setup().routes().rules().isEmpty(),
                "No rules were found.",
                "Name their file with --tokengate.routes-file=routes.yml, or set tokengate.routes.");
        OfflineGateway gateway = new OfflineGateway(setup());
        int failed = 0;
        for (Case each : cases) {
            Decision decision = gateway.decide(each.request(), each.claims());
            String got = requireNonNullElse(Answer.of(decision).reason(), "allowed");
            String rule = requireNonNullElse(decision.ruleName(), "no rule");
            if (!got.equals(each.expect())
                    || (each.rule() != null && !each.rule().equals(rule))) {
                failed++;
                String expected = each.expect() + (each.rule() == null ? "" : " by " + each.rule());
                shell.print(Style.RED, "FAILED", " " + each.title());
                shell.print("  Expected " + expected + ", got " + got + " by " + rule + ".");
                show(decision, "  ");
            }
        }
        shell.print((cases.size() - failed) + " passed, " + failed + " failed");
        return (failed == 0 ? Exit.SUCCESS : Exit.REFUSED).code();
    }

    private void show(Decision decision, String indent) {
        for (Rule rule : decision.rules()) {
            shell.print(indent + (rule.equals(decision.rule()) ? "Decided by " : "Also bound by ") + rule);
            rule.options().forEach(option -> shell.print(indent + "  " + option));
        }
        shell.print(indent + Answer.of(decision).detail());
    }
}
