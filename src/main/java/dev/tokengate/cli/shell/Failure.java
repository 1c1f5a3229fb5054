package dev.tokengate.cli.shell;

import dev.tokengate.issuer.IssuerException;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.token.RefusedException;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Path;
import org.springframework.lang.Contract;

/** Why a command cannot go on, and what to do about it. */
public final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final Exit exit;
    private final String problem;
    private final String fix;

    /** @param fix what to do about it; empty if nothing is known */
    public Failure(Exit exit, String problem, String fix) {
        super(problem, null, false, false);
        this.exit = exit;
        this.problem = problem;
        this.fix = fix;
    }

    /** Ends the command with a usage error unless the condition holds. */
    @Contract("false, _, _ -> fail")
    public static void require(boolean condition, String problem, String fix) {
        if (!condition) {
            throw usage(problem, fix);
        }
    }

    @Contract("false, _ -> fail")
    public static void require(boolean condition, String problem) {
        require(condition, problem, "");
    }

    public static Failure usage(String problem, String fix) {
        return new Failure(Exit.USAGE, problem, fix);
    }

    public static Failure usage(String problem) {
        return usage(problem, "");
    }

    public static Failure refused(String problem, String fix) {
        return new Failure(Exit.REFUSED, problem, fix);
    }

    public static Failure unreachable(String problem, String fix) {
        return new Failure(Exit.UNREACHABLE, problem, fix);
    }

    public static Failure secretInFlag(String flag) {
        return usage(
                flag + " would show a secret in the process list and the shell's history.",
                "Put it in the environment or .env, or use --secret-file.");
    }

    public static Failure cannotWrite(Path file, IOException cause) {
        String why = cause instanceof java.nio.file.AccessDeniedException
                ? "this user may not write there"
                : cause instanceof FileAlreadyExistsException exists
                        ? exists.getFile() + " is in the way"
                        : cause.getMessage();
        return usage(file + " cannot be written: " + why + ".");
    }

    public static Failure of(Exception thrown) {
        if (thrown instanceof Failure failure) {
            return failure;
        }
        if (thrown instanceof IssuerException) {
            return unreachable("The issuer cannot be used: " + thrown.getMessage() + ".", "");
        }
        if (thrown instanceof RefusedException refused) {
            return refused(refused.refusal().detail(), "");
        }
        SettingsException setting = SettingsException.within(thrown);
        return setting != null
                ? usage(String.valueOf(setting.getMessage()), setting.fix())
                : usage("The command failed unexpectedly: " + thrown + ".");
    }

    public Exit exit() {
        return exit;
    }

    public String problem() {
        return problem;
    }

    public String fix() {
        return fix;
    }
}
