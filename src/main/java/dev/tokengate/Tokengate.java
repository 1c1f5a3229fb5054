package dev.tokengate;

import dev.tokengate.settings.SettingsException;
import org.springframework.boot.SpringApplication;

/** Starts the server. */
public final class Tokengate {
    private static final int EXIT_BAD_SETTINGS = 2;

    private Tokengate() {}

    public static void main(String[] args) {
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
