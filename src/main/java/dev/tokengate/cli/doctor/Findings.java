package dev.tokengate.cli.doctor;

import dev.tokengate.cli.shell.Display;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.revocation.Finding;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.token.Report;
import dev.tokengate.token.Report.Result;

/** Prints {@code doctor}'s lines as they come. The first failure decides the exit code. */
final class Findings {
    private final Shell shell;
    private Exit exit = Exit.FINE;
    private int failures;

    Findings(Shell shell) {
        this.shell = shell;
    }

    void pass(String step, String detail) {
        Display.check(shell, new Report.Line(step, Result.PASSED, detail, null));
    }

    void skip(String step, String detail) {
        Display.check(shell, new Report.Line(step, Result.SKIPPED, detail, null));
    }

    /** Leaves the exit code alone. */
    void warn(String step, String detail, String cure) {
        shell.print(Shell.Style.YELLOW, "warning", "  %-10s  %s".formatted(step, detail));
        shell.print(" ".repeat(21) + cure);
    }

    void add(String step, Finding found) {
        switch (found.outcome()) {
            case PASSED -> pass(step, found.detail());
            case WARNING -> warn(step, found.detail(), found.fix());
            case FAILED -> fail(step, Failure.usage(found.detail(), found.fix()));
            case UNREACHABLE -> fail(step, new Failure(Exit.UNREACHABLE, found.detail(), found.fix()));
        }
    }

    /** What would stop the server's start fails this step, and the next ones still run. */
    void judge(String step, Runnable checks) {
        try {
            checks.run();
        } catch (SettingsException e) {
            fail(step, Failure.of(e));
        }
    }

    void fail(String step, Failure failure) {
        exit = failures++ == 0 ? failure.exit() : exit;
        Display.check(
                shell,
                new Report.Line(
                        step, Result.FAILED, failure.problem(), failure.cure().isEmpty() ? null : failure.cure()));
    }

    int failures() {
        return failures;
    }

    Exit exit() {
        return exit;
    }
}
