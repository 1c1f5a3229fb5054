package dev.tokengate.revocation.redis;

import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Store;
import dev.tokengate.revocation.StoreLock;
import dev.tokengate.revocation.TokenIdentity;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Predicate;

/** What several nodes share: the denylist, and the ids that may be used only once. */
final class RedisStore implements Store, ReplayMemory {
    private final SharedConnection connection;
    private final StoreLock lock;
    private final RedisMirror mirror;
    private final RedisFollower follower;
    private final Denylist denylist;
    private final Clock clock;

    RedisStore(
            SharedConnection connection,
            StoreLock lock,
            RedisMirror mirror,
            RedisFollower follower,
            Denylist denylist,
            Clock clock) {
        this.connection = connection;
        this.lock = lock;
        this.mirror = mirror;
        this.follower = follower;
        this.denylist = denylist;
        this.clock = clock;
    }

    @Override
    public void add(List<Entry> entries) {
        change(redis -> {
            redis.add(entries);
            entries.forEach(denylist::merge);
            return true;
        });
    }

    @Override
    public boolean remove(EntryKey key) {
        return change(redis -> {
            boolean found = redis.remove(key) || denylist.get(key) != null;
            denylist.remove(key);
            return found;
        });
    }

    /** Not added to the stream of changes: each node sweeps its own memory. */
    @Override
    public void dropEnded(List<EntryKey> keys, long now) {
        change(redis -> {
            long endedBy = redis.dropEnded(keys, now);
            keys.forEach(key -> denylist.removeIfEnded(key, endedBy));
            return true;
        });
    }

    /** Catches up before it returns, or an earlier change that arrives later could briefly undo this one. */
    private boolean change(Predicate<DenylistCommands> change) {
        return lock.forRequest(() -> connection.forRequest(redis -> {
            boolean result = change.test(redis);
            mirror.catchUp();
            return result;
        }));
    }

    @Override
    public boolean isFirstUse(String id, Instant keepUntil) {
        // A length of time, so that Redis's clock does not matter.
        Duration life = Duration.ofMillis(Math.max(1000, keepUntil.toEpochMilli() - clock.millis()));
        return connection.forRequest(redis -> redis.isFirstUse(TokenIdentity.sha256(id), life));
    }

    @Override
    public Duration lag() {
        return follower.lag();
    }

    @Override
    public boolean isUp() {
        return follower.isUp();
    }
}
