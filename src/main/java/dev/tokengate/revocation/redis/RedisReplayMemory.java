package dev.tokengate.revocation.redis;

import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.revocation.TokenIdentity;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;

/** One-time ids for a whole fleet: a key for each, which only one node can create. */
final class RedisReplayMemory implements ReplayMemory {

    private final SharedConnection connection;
    private final Clock clock;

    RedisReplayMemory(SharedConnection connection, Clock clock) {
        this.connection = connection;
        this.clock = clock;
    }

    @Override
    public boolean isFirstUse(String id, Instant keepUntil) {
        // A length of time, so that Redis's clock does not matter.
        Duration life = Duration.ofMillis(Math.max(1000, keepUntil.toEpochMilli() - clock.millis()));
        return connection.forRequest(redis -> redis.isFirstUse(TokenIdentity.sha256(id), life));
    }
}
