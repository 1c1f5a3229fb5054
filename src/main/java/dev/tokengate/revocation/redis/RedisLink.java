package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.revocation.Store;
import dev.tokengate.text.Printable;
import dev.tokengate.token.CannotCheckException;
import io.lettuce.core.RedisCommandExecutionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.data.redis.core.StringRedisTemplate;

/** The way to Redis. Once a call has gone unanswered, requests fail at once instead of each waiting in turn. */
final class RedisLink {
    private final StringRedisTemplate redis;
    private volatile @Nullable String outage = "it has not been reached yet";

    RedisLink(StringRedisTemplate redis) {
        this.redis = redis;
    }

    /** For a request: any failure is a 503. */
    <T> T forRequest(Function<StringRedisTemplate, T> call) {
        String cause = outage;
        if (cause == null) {
            try {
                return call.apply(redis);
            } catch (CannotCheckException e) {
                throw e;
            } catch (RuntimeException e) {
                cause = describe(e);
                // An error reply, such as "out of memory", came quickly and says nothing about the next call.
                if (!(NestedExceptionUtils.getMostSpecificCause(e) instanceof RedisCommandExecutionException)) {
                    outage = cause;
                }
            }
        }
        throw Store.unavailable("Redis cannot be used: " + cause);
    }

    /** For the background thread, which keeps trying and reports what it finds. */
    StringRedisTemplate direct() {
        return redis;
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
