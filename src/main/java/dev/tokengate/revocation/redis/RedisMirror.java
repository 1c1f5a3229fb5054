package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNull;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Store;
import dev.tokengate.revocation.StoreLock;
import io.lettuce.core.ScanCursor;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the list in memory in sync with Redis. It replays the stream of changes from the last one that it saw. When
 * that one is no longer there, Redis has lost data or this node was away too long. Then each side gets what the other
 * has, so a removal can be undone but a revocation never is.
 */
final class RedisMirror {
    private static final Logger log = LoggerFactory.getLogger(RedisMirror.class);
    private static final int BATCH = 1000;

    private final StoreLock lock;
    private final Denylist denylist;
    private final boolean mayCreate;
    private volatile @Nullable DenylistCommands commands;
    private volatile String position = "";

    /** How often the replay has started over, and up to which of those starts each side has got the other's list. */
    private final AtomicInteger starts = new AtomicInteger();

    private int restored = 1;
    private int loaded;
    private ScanCursor cursor = ScanCursor.INITIAL;

    RedisMirror(StoreLock lock, Denylist denylist, boolean mayCreate) {
        this.lock = lock;
        this.denylist = denylist;
        this.mayCreate = mayCreate;
    }

    DenylistCommands redis() {
        return requireNonNull(commands);
    }

    /** Under the lock: a write and the catching up after it must go to one server, or its loss would not show. */
    void switchTo(DenylistCommands fresh) {
        lock.run(() -> commands = fresh);
    }

    /** The id of the last change that is in memory. */
    String position() {
        return position;
    }

    void catchUp() {
        lock.run(() -> {
            List<String> changes;
            do {
                changes = position.isEmpty() ? List.of() : redis().changesFrom(position, BATCH);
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

    private void apply(String key, String entry) {
        if (!entry.isEmpty()) {
            denylist.merge(DenylistCommands.parse(key, entry));
        } else if (!key.isEmpty()) {
            denylist.remove(EntryKey.parse(key), Entry.UNLIMITED);
        }
    }

    private void startOver() {
        String latest = redis().latest();
        if (latest == null && (mayCreate || denylist.isLoaded())) {
            redis().create(!mayCreate);
            latest = redis().latest();
        }
        // A node that has no list of its own must not take a partly restored one for the whole.
        if (latest == null || (!mayCreate && !denylist.isLoaded() && redis().isIncomplete())) {
            throw new IllegalStateException(RedisCheckup.MISSING + " " + Store.HOW_TO_CREATE);
        }
        if (mayCreate) {
            redis().markComplete(latest);
        }
        if (starts.incrementAndGet() > 1) {
            log.warn("Redis no longer has the last change that this node saw. Restoring the denylist from memory.");
        }
        position = latest;
    }

    boolean isInSync() {
        return loaded == starts.get();
    }

    /** For the background thread. It takes the lock batch by batch, so that requests can write in between. */
    void reconcile() {
        while (!isInSync()) {
            int start = starts.get();
            if (restored < start) {
                restore(start);
                restored = start;
            }
            // A Cluster or a proxy can change servers unseen, and on another one the cursor skips entries.
            String server = redis().info("server", "run_id");
            load();
            if (server.equals(redis().info("server", "run_id"))) {
                loaded = start;
            }
        }
    }

    private void restore(int start) {
        denylist.inBatches(
                Entry.UNLIMITED,
                keys -> lock.run(() -> {
                    catchUp();
                    redis().add(keys.stream()
                            .map(denylist::get)
                            .filter(Objects::nonNull)
                            .toList());
                }));
        lock.run(() -> {
            catchUp();
            if (denylist.isLoaded() && start == starts.get()) {
                redis().markComplete(position);
            }
        });
    }

    private void load() {
        cursor = ScanCursor.INITIAL;
        while (!cursor.isFinished()) {
            lock.run(() -> {
                cursor = redis().scan(cursor, 5 * BATCH, denylist::merge);
                catchUp();
            });
        }
    }
}
