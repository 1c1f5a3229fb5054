package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.revocation.Finding;
import dev.tokengate.revocation.Finding.Outcome;
import dev.tokengate.revocation.RevocationSettings;
import dev.tokengate.revocation.Store;
import dev.tokengate.text.Printable;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.Environment;

/** Checks Redis as a node would at startup, and changes nothing. */
public final class RedisCheckup {
    static final String MISSING =
            "the denylist there was never set up or has been wiped, and tokengate.revocation.create-store is false.";

    private RedisCheckup() {}

    public static List<Finding> run(RevocationSettings settings, Environment environment) {
        RedisAddress address = new RedisAddress(environment, null, null);
        try (RedisConnector connector = new RedisConnector(address, settings.keyPrefix())) {
            // One more than there are servers: in a cold JVM, loading classes can use up the first attempt's time.
            for (int left = address.uris.size(); ; left--) {
                try {
                    DenylistCommands redis = connector.connect();
                    redis.requirePrimary();
                    return List.of(writes(redis), list(redis, settings), eviction(redis));
                } catch (RuntimeException e) {
                    if (left == 0) {
                        return List.of(new Finding(
                                DenylistCommands.isErrorReply(e) ? Outcome.FAILED : Outcome.UNREACHABLE,
                                "Redis cannot be used: " + DenylistCommands.describe(e) + ".",
                                "Check spring.data.redis.*: it must lead to a running primary."));
                    }
                    connector.skipServer();
                }
            }
        }
    }

    private static Finding writes(DenylistCommands redis) {
        String refusal = redis.writeRefusal();
        return refusal == null
                ? Finding.passed("Redis answers, and takes writes.")
                : new Finding(Outcome.FAILED, refusal, "Until that ends, nothing can be revoked.");
    }

    private static Finding list(DenylistCommands redis, RevocationSettings settings) {
        String format = redis.format();
        if (format != null && !format.equals(DenylistCommands.FORMAT)) {
            String detail = "The denylist has format " + Printable.quote(format) + ", which this version cannot read.";
            return new Finding(Outcome.FAILED, detail, "Run the newer Tokengate that wrote it.");
        }
        if (!settings.createStore() && (format == null || redis.isIncomplete())) {
            return new Finding(Outcome.FAILED, "Redis cannot be used: " + MISSING, Store.HOW_TO_CREATE);
        }
        return Finding.passed("The denylist under the prefix " + settings.keyPrefix()
                + (format == null ? " does not exist yet. The server will create it, empty." : " is set up."));
    }

    private static Finding eviction(DenylistCommands redis) {
        String policy = redis.info("memory", "maxmemory_policy");
        if (policy.isEmpty()) {
            return new Finding(
                    Outcome.WARNING, "Redis does not tell its maxmemory-policy.", "Make sure that it is noeviction.");
        }
        return requireNonNullElse(evictionRisk(policy), Finding.passed("Redis evicts no keys."));
    }

    /** Null for a policy that is safe or unknown. */
    static @Nullable Finding evictionRisk(String policy) {
        if (policy.isEmpty() || policy.equals("noeviction")) {
            return null;
        }
        return new Finding(
                Outcome.WARNING,
                "Redis has maxmemory-policy " + Printable.escape(policy) + ", so when it is full it can drop "
                        + (policy.startsWith("volatile-") ? "the ids of used DPoP proofs." : "the whole denylist."),
                "Set maxmemory-policy to noeviction.");
    }
}
