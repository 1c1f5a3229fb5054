package dev.tokengate.cli.shell;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What every command has beside its options: the shell that it runs in, and the settings. */
@SuppressWarnings("NullAway.Init") // Cli calls runIn before picocli sees the command.
public abstract class Subcommand {
    protected Shell shell;
    private List<String> settingArguments;
    private @Nullable Setup setup;

    public final Subcommand runIn(Shell shell, List<String> settingArguments) {
        this.shell = shell;
        this.settingArguments = settingArguments;
        return this;
    }

    /** Read on first use, so a command that needs no settings loads nothing of Spring, and bad ones do not stop it. */
    protected final Setup setup() {
        if (setup == null) {
            setup = new Setup(shell, settingArguments);
        }
        return setup;
    }
}
