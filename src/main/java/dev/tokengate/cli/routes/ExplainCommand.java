package dev.tokengate.cli.routes;

import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.JsonText;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.gateway.GatewayAuthorizer;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.UnverifiedToken;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "explain",
        description = "Says which rule decides a request, what it needs, and the answer.",
        footer = {
            "  tokengate routes explain GET https://shop.example.com/orders/7",
            "  tokengate sign --scope orders:read | tokengate routes explain DELETE /orders/7 -"
        })
final class ExplainCommand implements Callable<Integer> {
    private final Shell shell;
    private final Setup setup;

    @Parameters(index = "0", paramLabel = "METHOD", description = "Such as GET.")
    private String method = "";

    @Parameters(
            index = "1",
            paramLabel = "URL",
            description = "A full URL, or a path for a gateway that sends no host.")
    private String url = "";

    @Parameters(
            index = "2..*",
            arity = "0..*",
            paramLabel = "TOKEN",
            description = "Its claims are taken as verified; - reads standard input. Default: no token.")
    private List<String> token = new ArrayList<>();

    @Option(names = "--json", description = "Print the answer as JSON.")
    private boolean json;

    ExplainCommand(Shell shell, Setup setup) {
        this.shell = shell;
        this.setup = setup;
    }

    @Override
    public Integer call() {
        RequestTarget request = OfflineGateway.request(method, url, "");
        Map<String, Object> claims = token.isEmpty()
                ? null
                : UnverifiedToken.parse(TokenArgument.read(shell, String.join(" ", token), "access_token"))
                        .claims();
        GatewayAuthorizer.Decision decision = new OfflineGateway(shell, setup).decide(request, claims);
        Refusal refusal = decision.refusal();
        if (json) {
            JsonText.print(shell, asJson(decision));
        } else {
            OfflineGateway.showRules(shell, decision, "");
            shell.print(OfflineGateway.why(decision));
            if (refusal == null) {
                shell.print(Shell.Style.GREEN, "ALLOWED", "");
            } else {
                shell.print(
                        Shell.Style.RED,
                        "REFUSED",
                        ": " + refusal.reason().status() + " "
                                + refusal.reason().code());
            }
        }
        if (claims != null) {
            shell.tell("The token's claims were taken as verified; `tokengate verify` checks the token itself.");
        }
        return (refusal == null ? Exit.SUCCESS : Exit.REFUSED).code();
    }

    private static Map<String, @Nullable Object> asJson(GatewayAuthorizer.Decision decision) {
        Refusal refusal = decision.refusal();
        Map<String, @Nullable Object> answer = new LinkedHashMap<>();
        answer.put("allowed", refusal == null);
        answer.put("status", refusal == null ? 200 : refusal.reason().status());
        answer.put("reason", refusal == null ? null : refusal.reason().code());
        answer.put("detail", OfflineGateway.why(decision));
        answer.put("rule", decision.ruleName());
        answer.put(
                "rules",
                decision.rules().stream()
                        .map(rule -> new TreeMap<>(Map.of(
                                "name", rule.name(), "path", rule.settings().path(), "terms", rule.options())))
                        .toList());
        return answer;
    }
}
