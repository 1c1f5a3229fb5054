package dev.tokengate.cli.routes;

import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(
        name = "routes",
        description = "Tries the gateway rules, with no issuer and no network.",
        synopsisSubcommandLabel = "COMMAND",
        footer = {
            "  tokengate routes explain GET https://shop.example.com/orders/7",
            "  tokengate routes test cases.yml"
        })
public final class RoutesCommand {
    private RoutesCommand() {}

    public static CommandLine with(Shell shell, Setup setup) {
        return new CommandLine(new RoutesCommand())
                .addSubcommand(new ExplainCommand(shell, setup))
                .addSubcommand(new TestCommand(shell, setup));
    }
}
