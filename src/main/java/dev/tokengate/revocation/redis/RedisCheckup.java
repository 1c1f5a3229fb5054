package dev.tokengate.revocation.redis;

import dev.tokengate.revocation.Finding;
import dev.tokengate.revocation.Finding.Outcome;
import dev.tokengate.revocation.Store;
import dev.tokengate.settings.RevocationSettings;
import dev.tokengate.text.Printable;
import io.lettuce.core.RedisCommandExecutionException;
import java.util.List;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.Environment;

/** Asks Redis what a node would ask at its start, and changes nothing. */
public final class RedisCheckup {
    static final String MISSING =
            "the denylist there was never set up or has been wiped, and tokengate.revocation.create-store is false.";
    static final String STOP_EVICTION = "Set maxmemory-policy to noeviction.";

    private RedisCheckup() {}

    public static List<Finding> run(RevocationSettings settings, Environment environment) {
        RedisAddress address = RedisAddress.of(environment, null, null);
        try (RedisDialer dialer = new RedisDialer(address)) {
            // One more than there are servers: in a cold JVM, loading classes can use up the first attempt's time.
            for (int left = address.uris().size(); ; left--) {
                try {
                    RedisLayout redis = new RedisLayout(dialer.open().commands(), settings.keyPrefix());
                    redis.requirePrimary();
                    return List.of(writes(redis), list(redis, settings), eviction(redis));
                } catch (RuntimeException e) {
                    if (left == 0) {
                        boolean answered =
                                NestedExceptionUtils.getMostSpecificCause(e) instanceof RedisCommandExecutionException;
                        return List.of(new Finding(
                                answered ? Outcome.FAILED : Outcome.UNREACHABLE,
                                "Redis cannot be used: " + RedisLink.describe(e) + ".",
                                "Check spring.data.redis.*: it must lead to a running primary."));
                    }
                    dialer.moveOn();
                }
            }
        }
    }

    private static Finding writes(RedisLayout redis) {
        String objection = redis.objectionToWrites();
        return objection == null
                ? Finding.passed("Redis answers, and takes writes.")
                : new Finding(
                        Outcome.FAILED,
                        "Redis refuses writes: " + objection + ".",
                        "Until that ends, nothing can be revoked.");
    }

    private static Finding list(RedisLayout redis, RevocationSettings settings) {
        String format = redis.format();
        if (format != null && !format.equals(RedisLayout.FORMAT)) {
            return new Finding(
                    Outcome.FAILED,
                    "The denylist has format " + Printable.quote(format) + ", but this version reads "
                            + RedisLayout.FORMAT + ".",
                    "Run the newer Tokengate that wrote it.");
        }
        if (!settings.createStore() && (format == null || redis.isIncomplete())) {
            return new Finding(Outcome.FAILED, "Redis cannot be used: " + MISSING, Store.HOW_TO_CREATE);
        }
        return Finding.passed("The denylist under the prefix " + settings.keyPrefix()
                + (format == null ? " does not exist yet. The server will create it, empty." : " is set up."));
    }

    private static Finding eviction(RedisLayout redis) {
        String policy = redis.evictionPolicy();
        if (policy.isEmpty()) {
            return new Finding(
                    Outcome.WARNING, "Redis does not tell its maxmemory-policy.", "Make sure that it is noeviction.");
        }
        String harm = RedisLayout.harmOf(policy);
        return harm == null
                ? Finding.passed("Redis evicts no keys.")
                : new Finding(Outcome.WARNING, harm, STOP_EVICTION);
    }
}
