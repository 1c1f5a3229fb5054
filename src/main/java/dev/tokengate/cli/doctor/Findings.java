package dev.tokengate.cli.doctor;

import dev.tokengate.cli.shell.Display;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.revocation.Finding;
import dev.tokengate.settings.SettingsException;
import org.jspecify.annotations.Nullable;

/** Prints {@code doctor}'s lines as they come. The first failure decides the exit code. */
final class Findings {
    interface Checks {
        void run() throws IssuerException;
    }

    private final Shell shell;
    private Exit exit = Exit.SUCCESS;

    Findings(Shell shell) {
        this.shell = shell;
    }

    void pass(String step, String detail) {
        Display.row(shell, "passed", step, detail, "");
    }

    void skip(String step, String detail) {
        Display.row(shell, "skipped", step, detail, "");
    }

    /** Leaves the exit code alone. */
    void warn(String step, String detail, String fix) {
        Display.row(shell, "warning", step, detail, fix);
    }

    void fail(String step, Exit code, String detail, @Nullable String fix) {
        exit = hasFailed() ? exit : code;
        Display.row(shell, "failed", step, detail, fix);
    }

    void add(String step, Finding found) {
        switch (found.outcome()) {
            case PASSED -> pass(step, found.detail());
            case WARNING -> warn(step, found.detail(), found.fix());
            case FAILED -> fail(step, Exit.USAGE, found.detail(), found.fix());
            case UNREACHABLE -> fail(step, Exit.UNREACHABLE, found.detail(), found.fix());
        }
    }

    /** A failure ends this step, and the next steps still run. */
    void run(String step, Checks checks) {
        try {
            checks.run();
        } catch (SettingsException | Failure | IssuerException e) {
            Failure failure = Failure.of(e);
            fail(step, failure.exit(), failure.problem(), failure.fix());
        }
    }

    boolean hasFailed() {
        return exit != Exit.SUCCESS;
    }

    Exit exit() {
        return exit;
    }
}
