package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.revocation.Store;
import dev.tokengate.revocation.redis.RedisDialer.Line;
import dev.tokengate.text.Printable;
import dev.tokengate.token.CannotCheckException;
import io.lettuce.core.RedisCommandExecutionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/** The way to Redis. Once a call has gone unanswered, requests fail at once instead of each waiting in turn. */
final class RedisLink {
    private final RedisDialer dialer;
    private final String prefix;
    private volatile @Nullable Line line;
    private volatile @Nullable String outage = "it has not been reached yet";

    RedisLink(RedisDialer dialer, String prefix) {
        this.dialer = dialer;
        this.prefix = prefix;
    }

    /** For a request: any failure is a 503. */
    <T> T forRequest(Function<RedisLayout, T> call) {
        String cause = outage;
        if (cause == null) {
            try {
                return call.apply(direct());
            } catch (CannotCheckException e) {
                throw e;
            } catch (RuntimeException e) {
                cause = describe(e);
                // An error reply, such as "out of memory", came quickly. The background thread finds a lasting one.
                if (!(NestedExceptionUtils.getMostSpecificCause(e) instanceof RedisCommandExecutionException)) {
                    outage = cause;
                }
            }
        }
        throw Store.unavailable("Redis cannot be used: " + cause);
    }

    /** For the background thread, which keeps trying and reports what it finds. */
    RedisLayout direct() {
        return new RedisLayout(requireNonNull(line).commands(), prefix);
    }

    void switchTo(Line fresh) {
        Line old = line;
        line = fresh;
        if (old != null) {
            dialer.retire(old);
        }
    }

    boolean isBroken() {
        return outage != null;
    }

    void works() {
        outage = null;
    }

    void failed(String cause) {
        outage = cause;
    }

    static String describe(Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        return Printable.escape(requireNonNullElse(cause.getMessage(), cause.toString()))
                .replaceFirst("\\.$", "");
    }
}
