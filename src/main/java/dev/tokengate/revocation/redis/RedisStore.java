package dev.tokengate.revocation.redis;

import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Finding;
import dev.tokengate.revocation.Store;
import dev.tokengate.revocation.StoreLock;
import dev.tokengate.revocation.TokenIdentity;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;

/**
 * What several nodes share: the denylist, and the ids that may be used only once. Requests write to Redis, while one
 * background thread waits for other nodes' changes and reconnects to the current primary.
 */
final class RedisStore implements Store, ReplayMemory, SmartLifecycle, AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(RedisStore.class);
    private static final long POLL_MILLIS = 250;
    private static final long LONGEST_PAUSE_MILLIS = 1000;

    /** When a DNS name moves to a new primary, the old one goes on answering. Only a new connection notices. */
    private static final long CONNECTION_LIFE_MILLIS = 10_000;

    private final StoreLock lock = new StoreLock();
    private final RedisConnector connector;
    private final RedisMirror mirror;
    private final Denylist denylist;
    private final Clock clock;

    /** A circuit breaker: while it is set, requests fail at once. Only the background thread clears it. */
    private volatile @Nullable String outage = "it has not been reached yet";

    private volatile @Nullable Thread thread;
    private volatile boolean inSync;
    private volatile boolean acceptsWrites;
    private volatile long lastInSync = System.nanoTime();

    // For the background thread alone. The first connection is for commands, and the second waits for changes.
    private final Map<String, @Nullable String> problems = new HashMap<>();
    private List<DenylistCommands> connections = List.of();
    private long connectedAt;

    RedisStore(RedisConnector connector, Denylist denylist, boolean mayCreate, Clock clock) {
        this.connector = connector;
        this.mirror = new RedisMirror(lock, denylist, mayCreate);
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
            boolean wasStored = redis.remove(key);
            return denylist.remove(key, Entry.UNLIMITED) || wasStored;
        });
    }

    /** Not added to the stream of changes: each node sweeps its own memory. */
    @Override
    public void dropEnded(List<EntryKey> keys, long now) {
        change(redis -> {
            long endedBy = redis.dropEnded(keys, now);
            keys.forEach(key -> denylist.remove(key, endedBy));
            return true;
        });
    }

    @Override
    public boolean isFirstUse(String id, Instant keepUntil) {
        // A length of time, so that Redis's clock does not matter.
        Duration life = Duration.ofMillis(Math.max(1000, keepUntil.toEpochMilli() - clock.millis()));
        return forRequest(redis -> redis.isFirstUse(TokenIdentity.sha256(id), life));
    }

    /** Catches up before it returns, or an earlier change that arrives later could briefly undo this one. */
    private boolean change(Predicate<DenylistCommands> change) {
        return lock.forRequest(() -> forRequest(redis -> {
            boolean result = change.test(redis);
            mirror.catchUp();
            return result;
        }));
    }

    private boolean forRequest(Predicate<DenylistCommands> call) {
        String cause = outage;
        if (cause == null) {
            try {
                return call.test(mirror.redis());
            } catch (RuntimeException e) {
                cause = DenylistCommands.describe(e);
                // An error reply does not make requests wait, and the background thread reports a lasting one.
                if (!DenylistCommands.isErrorReply(e)) {
                    outage = cause;
                }
            }
        }
        throw Store.unavailable("Redis cannot be used: " + cause);
    }

    @Override
    public Duration lag() {
        return inSync ? Duration.ZERO : Duration.ofNanos(System.nanoTime() - lastInSync);
    }

    @Override
    public boolean isUp() {
        return inSync && acceptsWrites && outage == null;
    }

    /** Synchronized, so that after a restart the new thread waits for the old one to end. */
    private synchronized void follow() {
        // The wait for a change ends when nothing happens too, so that a loss of data or of Redis is noticed.
        Duration wait =
                Duration.ofMillis(Math.min(POLL_MILLIS, connector.timeout().toMillis() / 4 + 1));
        long pause = POLL_MILLIS;
        while (Thread.currentThread().equals(thread)) {
            try {
                if (outage != null || Math.abs(clock.millis() - connectedAt) > CONNECTION_LIFE_MILLIS) {
                    reconnect();
                }
                sync();
                pause = POLL_MILLIS;
                connections.get(1).awaitChange(mirror.position(), wait);
            } catch (RuntimeException e) {
                // Being stopped is no outage, or the first write after a restart would fail.
                if (!Thread.currentThread().equals(thread)) {
                    break;
                }
                inSync = false;
                outage = DenylistCommands.describe(e);
                String effect = denylist.isLoaded() ? "checks use the list in memory." : "this node is not ready.";
                report("outage", "Redis cannot be used: " + outage + ". Until it can, " + effect);
                connector.skipServer();
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(pause));
                pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS);
            }
        }
        inSync = false;
    }

    private void reconnect() {
        connectedAt = clock.millis();
        List<DenylistCommands> fresh = new ArrayList<>();
        try {
            fresh.add(connector.connect());
            fresh.add(connector.connect());
        } catch (RuntimeException e) {
            fresh.forEach(connector::closeLater);
            if (outage != null) {
                throw e;
            }
            report("renewal", "Redis takes no new connection, so the old one stays: " + DenylistCommands.describe(e));
            return;
        }
        report("renewal", null);
        mirror.switchTo(fresh.get(0));
        connections.forEach(connector::closeLater);
        connections = fresh;

        // Outside the lock, so that requests do not queue behind a server that hangs.
        Finding eviction = RedisCheckup.evictionRisk(mirror.redis().info("memory", "maxmemory_policy"));
        report("eviction", eviction == null ? null : eviction.detail() + " " + eviction.fix());
        // Before the role is checked: a demoted primary still replicates the changes of its successor.
        mirror.catchUp();
        mirror.redis().requirePrimary();
    }

    private void sync() {
        String refusal = mirror.redis().writeRefusal();
        acceptsWrites = refusal == null;
        report("writes", refusal);
        mirror.catchUp();
        outage = null;
        if (!mirror.isInSync()) {
            inSync = false;
            mirror.reconcile();
        }
        lastInSync = System.nanoTime();
        report("outage", null);
        if (!inSync) {
            inSync = true;
            denylist.markLoaded();
            log.info("The denylist is in sync with Redis.");
        }
    }

    /** Logs a topic's problem once, until it changes. Null means that it is over. */
    private void report(String topic, @Nullable String problem) {
        String before = problems.put(topic, problem);
        if (problem != null && !problem.equals(before) && isRunning()) {
            log.warn("{}", problem);
        }
    }

    /** Not in the constructor: a startup that fails, or a training run, must leave Redis alone. */
    @Override
    public void start() {
        Thread started = new Thread(this::follow, "denylist-redis");
        started.setDaemon(true);
        thread = started;
        started.start();
    }

    @Override
    public void stop() {
        Thread stopped = thread;
        thread = null;
        if (stopped != null) {
            stopped.interrupt();
        }
    }

    @Override
    public boolean isRunning() {
        return thread != null;
    }

    /** Starts before the web server, and stops after the last request. */
    @Override
    public int getPhase() {
        return 0;
    }

    @Override
    public void close() {
        stop();
        connector.close();
    }
}
