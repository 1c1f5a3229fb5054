package dev.tokengate.cli.shell;

import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Parameters;

/** The token that a command works on, from its arguments or from standard input. */
public final class TokenArgument {
    // Several, because an unquoted "Bearer eyJ..." or a wrapped token reaches us as several words.
    @Parameters(
            paramLabel = "TOKEN",
            arity = "0..*",
            description = "The token, or a token endpoint's JSON reply. Default: standard input.")
    private List<String> words = new ArrayList<>();

    /** @param member which token to take out of a JSON reply */
    public String read(Shell shell, String member) {
        return read(shell, words.isEmpty() ? "-" : String.join(" ", words), member);
    }

    public static String read(Shell shell, String argument, String member) {
        if (!argument.equals("-")) {
            return TokenText.clean(argument, member);
        }
        if (shell.interactive()) {
            throw Failure.usage("No token was given.", "Pass it as an argument, or pipe it in.");
        }
        try {
            return TokenText.clean(TextFile.read(shell.in()), member);
        } catch (IOException e) {
            throw Failure.usage("Standard input " + e.getMessage() + ".");
        }
    }
}
