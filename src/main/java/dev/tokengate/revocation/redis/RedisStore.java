package dev.tokengate.revocation.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.Store;
import dev.tokengate.revocation.Target;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.connection.stream.ReadOffset;
import org.springframework.data.redis.connection.stream.StreamOffset;
import org.springframework.data.redis.connection.stream.StreamReadOptions;
import org.springframework.data.redis.core.StringRedisTemplate;

/** The store of a fleet. One background thread loads the list, waits for changes, and reconnects. */
final class RedisStore implements Store, SmartLifecycle {
    private static final Logger log = LoggerFactory.getLogger(RedisStore.class);
    private static final long RETRY_MILLIS = 250;

    private final LettuceConnectionFactory connections;
    private final RedisLink link;
    private final RedisMirror mirror;
    private final Denylist denylist;
    private final Clock clock;
    private volatile @Nullable Thread follower;
    private volatile boolean inStep;
    private volatile Instant lastInStep;

    RedisStore(LettuceConnectionFactory connections, RedisLink link, Denylist denylist, Clock clock) {
        this.connections = connections;
        this.link = link;
        this.mirror = new RedisMirror(link.direct(), denylist, Duration.ofMillis(connections.getTimeout()));
        this.denylist = denylist;
        this.clock = clock;
        this.lastInStep = clock.instant();
    }

    @Override
    public void add(List<Entry> entries) {
        change(redis -> {
            mirror.write(entries);
            entries.forEach(denylist::merge);
            return true;
        });
    }

    @Override
    public boolean remove(Target target) {
        return change(redis -> {
            boolean found = redis.execute(RedisLayout.REMOVE, RedisLayout.KEYS, target.text()) > 0
                    || denylist.get(target) != null;
            denylist.remove(target);
            return found;
        });
    }

    /** Not announced: each node drops them by its own clock. */
    @Override
    public void dropEnded(List<Target> targets, long now) {
        Object[] arguments = Stream.concat(
                        Stream.of(Long.toString(now)), targets.stream().map(Target::text))
                .toArray();
        change(redis -> {
            redis.execute(RedisLayout.DROP_ENDED, RedisLayout.KEYS, arguments);
            targets.forEach(target -> denylist.removeIfEnded(target, now));
            return true;
        });
    }

    /** Catches up before it returns, or an earlier change that is yet to be heard could undo this one for a moment. */
    private boolean change(Predicate<StringRedisTemplate> change) {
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
        return inStep ? Duration.ZERO : Duration.between(lastInStep, clock.instant());
    }

    private void follow() {
        String reported = null;
        while (isRunning()) {
            try (RedisConnection listener = connections.getConnection()) {
                while (isRunning()) {
                    getInStep();
                    reported = null;
                    awaitChange(listener);
                }
            } catch (RuntimeException e) {
                String cause = RedisLink.describe(e);
                inStep = false;
                link.failed(cause);
                if (isRunning() && !cause.equals(reported)) {
                    log.warn(
                            "Redis cannot be used: {}. Until it can, {}.",
                            cause,
                            denylist.isLoaded() ? "checks use the list in memory" : "this node is not ready");
                }
                reported = cause;
                reconnect();
            }
        }
    }

    private void getInStep() {
        // Outside the turn, so that requests do not queue behind an attempt that hangs.
        if (!inStep) {
            link.direct().hasKey(RedisLayout.ENTRIES);
        }
        mirror.catchUp();
        link.works();
        if (!mirror.isInStep()) {
            inStep = false;
            mirror.reconcile();
        }
        lastInStep = clock.instant();
        if (!inStep) {
            inStep = true;
            denylist.markLoaded();
            log.info("The denylist is in step with Redis.");
        }
    }

    /** Only a doorbell. It also returns when nothing happens, so that a loss of data or of Redis is noticed. */
    @SuppressWarnings("unchecked")
    private void awaitChange(RedisConnection listener) {
        Duration wait = Duration.ofMillis(Math.max(1, Math.min(RETRY_MILLIS, connections.getTimeout() / 4)));
        listener.streamCommands()
                .xRead(
                        StreamReadOptions.empty().block(wait).count(1),
                        StreamOffset.create(RedisLayout.CHANGES.getBytes(UTF_8), ReadOffset.from(mirror.position())));
    }

    /** A new connection also asks Sentinel anew, and gets past one that a network has silently dropped. */
    private void reconnect() {
        try {
            Thread.sleep(RETRY_MILLIS);
            connections.resetConnection();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (RuntimeException e) {
            log.debug("The old connection to Redis did not close.", e);
        }
    }

    @Override
    public void start() {
        Thread thread = new Thread(this::follow, "denylist-redis");
        thread.setDaemon(true);
        follower = thread;
        thread.start();
    }

    @Override
    public void stop() {
        Thread thread = follower;
        follower = null;
        if (thread != null) {
            thread.interrupt();
        }
    }

    @Override
    public boolean isRunning() {
        return follower != null;
    }

    /** Starts right after the connections, and stops after the last request. */
    @Override
    public int getPhase() {
        return connections.getPhase() + 1;
    }
}
