package dev.tokengate.revocation.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.Target;
import io.lettuce.core.LettuceFutures;
import io.lettuce.core.MapScanCursor;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanCursor;
import io.lettuce.core.api.async.RedisHashAsyncCommands;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.data.redis.core.RedisCallback;
import org.springframework.data.redis.core.StringRedisTemplate;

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

    private final StringRedisTemplate redis;
    private final Denylist denylist;
    private final Duration timeout;

    private volatile String position = "";
    private final AtomicBoolean mustRestore = new AtomicBoolean();
    private final AtomicBoolean mustLoad = new AtomicBoolean();

    RedisMirror(StringRedisTemplate redis, Denylist denylist, Duration timeout) {
        this.redis = redis;
        this.denylist = denylist;
        this.timeout = timeout;
    }

    Lock turn() {
        return turn;
    }

    /** The id of the last change that is in memory. */
    String position() {
        return position;
    }

    void catchUp() {
        locked(() -> {
            List<?> changes;
            do {
                changes = position.isEmpty()
                        ? List.of()
                        : (List<?>) redis.execute(RedisLayout.READ, RedisLayout.KEYS, position, "" + BATCH);
                if (changes.isEmpty() || !position.equals(changes.get(0))) {
                    startOver();
                    return true;
                }
                for (int i = 3; i < changes.size(); i += 3) {
                    apply((String) changes.get(i + 1), (String) changes.get(i + 2));
                    position = (String) changes.get(i);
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

    void write(List<Entry> entries) {
        Object[] pairs = entries.stream()
                .flatMap(entry -> Stream.of(entry.target().text(), RedisLayout.text(entry)))
                .toArray();
        redis.execute(RedisLayout.ADD, RedisLayout.KEYS, pairs);
    }

    private void apply(String target, String entry) {
        if (!entry.isEmpty()) {
            denylist.merge(RedisLayout.parse(target, entry));
        } else if (!target.isEmpty()) {
            denylist.remove(Target.parse(target));
        }
    }

    private void startOver() {
        String latest = redis.execute(RedisLayout.LATEST, RedisLayout.KEYS);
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
                    write(targets.stream()
                            .map(denylist::get)
                            .filter(Objects::nonNull)
                            .toList());
                    return true;
                }));
    }

    private void load() {
        ScanCursor cursor = ScanCursor.INITIAL;
        while (!cursor.isFinished()) {
            ScanCursor from = cursor;
            cursor = locked(() -> {
                MapScanCursor<byte[], byte[]> batch = scan(from);
                batch.getMap().forEach((field, entry) -> {
                    String target = new String(field, UTF_8);
                    if (!target.equals(RedisLayout.FORMAT_FIELD)) {
                        denylist.merge(RedisLayout.parse(target, new String(entry, UTF_8)));
                    }
                });
                catchUp();
                return batch;
            });
        }
    }

    /** Spring's own cursor reads ahead, and what it held back could be stale by the next turn. */
    @SuppressWarnings("unchecked")
    private MapScanCursor<byte[], byte[]> scan(ScanCursor from) {
        RedisCallback<MapScanCursor<byte[], byte[]>> call = connection -> LettuceFutures.awaitOrCancel(
                ((RedisHashAsyncCommands<byte[], byte[]>) connection.getNativeConnection())
                        .hscan(RedisLayout.ENTRIES.getBytes(UTF_8), from, ScanArgs.Builder.limit(5L * BATCH)),
                timeout.toMillis(),
                TimeUnit.MILLISECONDS);
        return requireNonNull(redis.execute(call));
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
