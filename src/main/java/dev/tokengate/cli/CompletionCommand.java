package dev.tokengate.cli;

import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        description = "Prints a completion script for bash and zsh.",
        footer = "  source <(tokengate completion)")
record CompletionCommand(CommandLine tool) implements Runnable {
    @Override
    public void run() {
        tool.getOut().print(AutoComplete.bash(tool.getCommandName(), tool));
    }
}
