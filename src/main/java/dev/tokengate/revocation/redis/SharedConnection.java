package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNull;

import dev.tokengate.revocation.Store;
import dev.tokengate.token.CannotCheckException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The connection that requests use, behind a circuit breaker: after a timeout they fail at once until Redis is back. */
final class SharedConnection {
    private volatile @Nullable DenylistCommands commands;
    private volatile @Nullable String outage = "it has not been reached yet";

    /** For a request: any failure is a 503. */
    <T> T forRequest(Function<DenylistCommands, T> call) {
        String cause = outage;
        if (cause == null) {
            try {
                return call.apply(direct());
            } catch (CannotCheckException e) {
                throw e;
            } catch (RuntimeException e) {
                cause = DenylistCommands.describe(e);
                // An error reply does not make requests wait, and the background thread reports a lasting one.
                if (!DenylistCommands.isErrorReply(e)) {
                    outage = cause;
                }
            }
        }
        throw Store.unavailable("Redis cannot be used: " + cause);
    }

    /** For the background thread, which keeps trying and reports what it finds. */
    DenylistCommands direct() {
        return requireNonNull(commands);
    }

    void switchTo(DenylistCommands fresh) {
        commands = fresh;
    }

    boolean isBroken() {
        return outage != null;
    }

    void recovered() {
        outage = null;
    }

    void failed(String cause) {
        outage = cause;
    }
}
