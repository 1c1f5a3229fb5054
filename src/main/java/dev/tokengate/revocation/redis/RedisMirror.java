package dev.tokengate.revocation.redis;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Store;
import dev.tokengate.revocation.redis.RedisLayout.IfMissing;
import io.lettuce.core.MapScanCursor;
import io.lettuce.core.ScanCursor;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps memory and Redis alike. It replays the stream of changes from the last one that it saw. When that one is no
 * longer there, Redis has lost data or this node was away too long. Then each side gets what the other has, so a
 * removal can be undone but a revocation never is.
 */
final class RedisMirror {
    private static final Logger log = LoggerFactory.getLogger(RedisMirror.class);
    private static final int BATCH = 1000;

    /** Held from each call to Redis until its outcome is in memory, so that memory follows Redis's order. */
    private final Lock turn = new ReentrantLock(true);

    private final RedisLink link;
    private final Denylist denylist;
    private final boolean mayCreate;

    private volatile String position = "";
    private final AtomicBoolean mustRestore = new AtomicBoolean();
    private final AtomicBoolean mustLoad = new AtomicBoolean();

    RedisMirror(RedisLink link, Denylist denylist, boolean mayCreate) {
        this.link = link;
        this.denylist = denylist;
        this.mayCreate = mayCreate;
    }

    Lock turn() {
        return turn;
    }

    /** Between two turns: a write and the catching up after it must go to one server, or its loss would not show. */
    void switchTo(RedisDialer.Line fresh) {
        locked(() -> {
            link.switchTo(fresh);
            return true;
        });
    }

    /** The id of the last change that is in memory. */
    String position() {
        return position;
    }

    void catchUp() {
        locked(() -> {
            List<String> changes;
            do {
                changes = position.isEmpty() ? List.of() : link.direct().changesFrom(position, BATCH);
                if (changes.isEmpty() || !position.equals(changes.get(0))) {
                    startOver();
                    return true;
                }
                for (int i = 3; i < changes.size(); i += 3) {
                    apply(changes.get(i + 1), changes.get(i + 2));
                    position = changes.get(i);
                }
            } while (changes.size() == 3 * BATCH);
            return true;
        });
    }

    boolean isInStep() {
        return !mustRestore.get() && !mustLoad.get();
    }

    /** Goes batch by batch, and new changes are heard and made in between. */
    void reconcile() {
        while (!isInStep()) {
            ifDue(mustRestore, this::restore);
            ifDue(mustLoad, this::load);
        }
    }

    private void apply(String target, String entry) {
        if (!entry.isEmpty()) {
            denylist.merge(RedisLayout.parse(target, entry));
        } else if (!target.isEmpty()) {
            denylist.remove(EntryKey.parse(target));
        }
    }

    private void startOver() {
        IfMissing withoutCreating = denylist.isLoaded() ? IfMissing.REFILL : IfMissing.WAIT;
        String latest = link.direct().latest(mayCreate ? IfMissing.CREATE : withoutCreating);
        if (latest == null) {
            throw new IllegalStateException(RedisCheckup.MISSING + " " + Store.HOW_TO_CREATE);
        }
        if (!position.isEmpty()) {
            log.warn("Redis no longer has the last change that this node saw. Restoring the denylist from memory.");
            mustRestore.set(true);
        }
        mustLoad.set(true);
        position = latest;
    }

    private void restore() {
        denylist.inBatches(
                Entry.UNLIMITED,
                BATCH,
                targets -> locked(() -> {
                    catchUp();
                    link.direct()
                            .add(targets.stream()
                                    .map(denylist::get)
                                    .filter(Objects::nonNull)
                                    .toList());
                    return true;
                }));
        locked(() -> {
            catchUp();
            if (denylist.isLoaded() && !mustRestore.get()) {
                link.direct().refilled(position);
            }
            return true;
        });
    }

    private void load() {
        String server = link.direct().serverId();
        ScanCursor cursor = ScanCursor.INITIAL;
        while (!cursor.isFinished()) {
            ScanCursor from = cursor;
            cursor = locked(() -> {
                MapScanCursor<String, String> batch = link.direct().scan(from, 5 * BATCH);
                batch.getMap().forEach((target, entry) -> {
                    if (!target.equals(RedisLayout.FORMAT_FIELD)) {
                        denylist.merge(RedisLayout.parse(target, entry));
                    }
                });
                catchUp();
                return batch;
            });
        }
        // A Cluster or a proxy can change servers unseen, and on another one the cursor skips entries.
        if (!server.equals(link.direct().serverId())) {
            mustLoad.set(true);
        }
    }

    /** The flag is cleared first, so that a second loss during the work makes it due again. */
    private static void ifDue(AtomicBoolean due, Runnable work) {
        if (due.getAndSet(false)) {
            try {
                work.run();
            } catch (RuntimeException e) {
                due.set(true);
                throw e;
            }
        }
    }

    private <T> T locked(Supplier<T> work) {
        turn.lock();
        try {
            return work.get();
        } finally {
            turn.unlock();
        }
    }
}
