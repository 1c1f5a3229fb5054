package dev.tokengate.revocation.redis;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Store;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;

/** The store of a fleet. */
final class RedisStore implements Store {
    private final RedisLink link;
    private final RedisMirror mirror;
    private final RedisFollower follower;
    private final Denylist denylist;

    RedisStore(RedisLink link, RedisMirror mirror, RedisFollower follower, Denylist denylist) {
        this.link = link;
        this.mirror = mirror;
        this.follower = follower;
        this.denylist = denylist;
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
    public boolean remove(EntryKey target) {
        return change(redis -> {
            boolean found = redis.remove(target) || denylist.get(target) != null;
            denylist.remove(target);
            return found;
        });
    }

    /** Not announced: each node drops them in its own time. */
    @Override
    public void dropEnded(List<EntryKey> targets, long now) {
        change(redis -> {
            long agreed = redis.dropEnded(targets, now);
            targets.forEach(target -> denylist.removeIfEnded(target, agreed));
            return true;
        });
    }

    /** Catches up before it returns, or an earlier change that is yet to be heard could undo this one for a moment. */
    private boolean change(Predicate<RedisLayout> change) {
        return Store.inTurn(
                mirror.turn(),
                () -> link.forRequest(redis -> {
                    boolean result = change.test(redis);
                    mirror.catchUp();
                    return result;
                }));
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
