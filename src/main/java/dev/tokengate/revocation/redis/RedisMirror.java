package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNull;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Store;
import dev.tokengate.revocation.StoreLock;
import io.lettuce.core.MapScanCursor;
import io.lettuce.core.ScanCursor;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the list in memory in sync with Redis. It replays the stream of changes from the last one that it saw. When that one is no
 * longer there, Redis has lost data or this node was away too long. Then each side gets what the other has, so a
 * removal can be undone but a revocation never is.
 */
final class RedisMirror {
    private static final Logger log = LoggerFactory.getLogger(RedisMirror.class);
    private static final int BATCH = 1000;

    private final SharedConnection redis;
    private final StoreLock lock;
    private final Denylist denylist;
    private final boolean mayCreate;

    private volatile String position = "";
    private final AtomicBoolean mustRestore = new AtomicBoolean();
    private final AtomicBoolean mustLoad = new AtomicBoolean();

    RedisMirror(SharedConnection redis, StoreLock lock, Denylist denylist, boolean mayCreate) {
        this.redis = redis;
        this.lock = lock;
        this.denylist = denylist;
        this.mayCreate = mayCreate;
    }

    /** Under the lock: a write and the catching up after it must go to one server, or its loss would not show. */
    void switchTo(DenylistCommands fresh) {
        lock.run(() -> redis.switchTo(fresh));
    }

    /** The id of the last change that is in memory. */
    String position() {
        return position;
    }

    void catchUp() {
        lock.run(() -> {
            List<String> changes;
            do {
                changes = position.isEmpty() ? List.of() : redis.direct().changesFrom(position, BATCH);
                if (changes.isEmpty() || !position.equals(changes.get(0))) {
                    startOver();
                    return;
                }
                for (int i = 3; i < changes.size(); i += 3) {
                    apply(changes.get(i + 1), changes.get(i + 2));
                    position = changes.get(i);
                }
            } while (changes.size() == 3 * BATCH);
        });
    }

    boolean isInSync() {
        return !mustRestore.get() && !mustLoad.get();
    }

    /** Takes the lock batch by batch, so that requests can write in between. */
    void reconcile() {
        while (!isInSync()) {
            ifDue(mustRestore, this::restore);
            ifDue(mustLoad, this::load);
        }
    }

    private void apply(String key, String entry) {
        if (!entry.isEmpty()) {
            denylist.merge(DenylistCommands.parse(key, entry));
        } else if (!key.isEmpty()) {
            denylist.remove(EntryKey.parse(key));
        }
    }

    private void startOver() {
        DenylistCommands commands = redis.direct();
        String latest = commands.latest();
        if (latest == null && (mayCreate || denylist.isLoaded())) {
            commands.create(!mayCreate);
            latest = commands.latest();
        }
        // A node that has no list of its own must not take a partly restored one for the whole.
        if (latest == null || (!mayCreate && !denylist.isLoaded() && commands.isIncomplete())) {
            throw new IllegalStateException(RedisCheckup.MISSING + " " + Store.HOW_TO_CREATE);
        }
        if (mayCreate) {
            commands.markComplete(latest);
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
                keys -> lock.run(() -> {
                    catchUp();
                    redis.direct()
                            .add(keys.stream()
                                    .map(denylist::get)
                                    .filter(Objects::nonNull)
                                    .toList());
                }));
        lock.run(() -> {
            catchUp();
            if (denylist.isLoaded() && !mustRestore.get()) {
                redis.direct().markComplete(position);
            }
        });
    }

    private void load() {
        String server = redis.direct().serverId();
        AtomicReference<ScanCursor> cursor = new AtomicReference<>(ScanCursor.INITIAL);
        while (!requireNonNull(cursor.get()).isFinished()) {
            lock.run(() -> {
                MapScanCursor<String, String> batch = redis.direct().scan(requireNonNull(cursor.get()), 5 * BATCH);
                batch.getMap().forEach((key, entry) -> {
                    if (!key.equals(DenylistCommands.FORMAT_FIELD)) {
                        denylist.merge(DenylistCommands.parse(key, entry));
                    }
                });
                catchUp();
                cursor.set(batch);
            });
        }
        // A Cluster or a proxy can change servers unseen, and on another one the cursor skips entries.
        if (!server.equals(redis.direct().serverId())) {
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
}
