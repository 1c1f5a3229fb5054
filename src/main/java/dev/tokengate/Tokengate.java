package dev.tokengate;

import dev.tokengate.cli.Cli;
import dev.tokengate.settings.SettingsException;
import java.util.Arrays;
import org.springframework.boot.SpringApplication;

/** Starts the server, or the command line tool when any argument is not a setting. */
public final class Tokengate {
    private static final int EXIT_BAD_SETTINGS = 2;

    private Tokengate() {}

    public static void main(String[] args) {
        if (Arrays.stream(args).allMatch(argument -> argument.startsWith("--") && argument.contains("="))) {
            serve(args);
        } else {
            System.exit(Cli.run(args));
        }
    }

    private static void serve(String[] args) {
        try {
            SpringApplication.run(Server.class, args);
        } catch (RuntimeException failure) {
            if (SettingsException.within(failure) == null) {
                throw failure;
            }
            // The failure analyzer has already said what is wrong.
            System.exit(EXIT_BAD_SETTINGS);
        }
    }
}
