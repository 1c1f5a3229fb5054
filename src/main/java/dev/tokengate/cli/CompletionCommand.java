package dev.tokengate.cli;

import dev.tokengate.cli.shell.Shell;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        description = "Prints a completion script for bash and zsh.",
        footer = "  source <(tokengate completion)")
final class CompletionCommand implements Runnable {
    private final Shell shell;
    private final CommandLine tool;

    CompletionCommand(Shell shell, CommandLine tool) {
        this.shell = shell;
        this.tool = tool;
    }

    @Override
    public void run() {
        shell.out().print(AutoComplete.bash(tool.getCommandName(), tool));
    }
}
