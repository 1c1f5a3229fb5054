package dev.tokengate.cli.doctor;

import dev.tokengate.cli.shell.Display;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Shell;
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
