package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNull;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Finding;
import java.time.Clock;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;

/** The one background thread that connects, loads the list, waits for changes, and reconnects to the current primary. */
final class RedisFollower implements SmartLifecycle {
    private static final Logger log = LoggerFactory.getLogger(RedisFollower.class);
    private static final long POLL_MILLIS = 250;
    private static final long LONGEST_PAUSE_MILLIS = 1000;

    /** When a DNS name moves to a new primary, the old one goes on answering. Only a new connection notices. */
    private static final Duration CONNECTION_LIFE = Duration.ofSeconds(10);

    private final RedisConnector connector;
    private final SharedConnection connection;
    private final RedisMirror mirror;
    private final Denylist denylist;
    private final Clock clock;

    private volatile @Nullable Thread thread;
    private volatile boolean inSync;
    private volatile boolean acceptsWrites;
    private volatile long lastInSync = System.nanoTime();

    // For the background thread alone.
    private final Map<Topic, String> reported = new EnumMap<>(Topic.class);
    private List<DenylistCommands> opened = List.of();
    private @Nullable DenylistCommands listener;
    private long connectedAt;

    private enum Topic {
        OUTAGE,
        RENEWAL,
        WRITES,
        EVICTION
    }

    RedisFollower(
            RedisConnector connector, SharedConnection connection, RedisMirror mirror, Denylist denylist, Clock clock) {
        this.connector = connector;
        this.connection = connection;
        this.mirror = mirror;
        this.denylist = denylist;
        this.clock = clock;
    }

    Duration lag() {
        return inSync ? Duration.ZERO : Duration.ofNanos(System.nanoTime() - lastInSync);
    }

    boolean isUp() {
        return inSync && acceptsWrites && !connection.isBroken();
    }

    private void follow() {
        long pause = POLL_MILLIS;
        while (Thread.currentThread().equals(thread)) {
            try {
                if (connection.isBroken() || Math.abs(clock.millis() - connectedAt) > CONNECTION_LIFE.toMillis()) {
                    reconnect();
                }
                sync();
                pause = POLL_MILLIS;
                // It also returns when nothing happens, so that a loss of data or of Redis is noticed.
                long waitMillis = Math.min(POLL_MILLIS, connector.timeout().toMillis() / 4 + 1);
                requireNonNull(listener).awaitChange(mirror.position(), Duration.ofMillis(waitMillis));
            } catch (RuntimeException e) {
                String cause = DenylistCommands.describe(e);
                inSync = false;
                connection.failed(cause);
                report(
                        Topic.OUTAGE,
                        "Redis cannot be used: " + cause + ". Until it can, "
                                + (denylist.isLoaded() ? "checks use the list in memory." : "this node is not ready."));
                connector.skipServer();
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(pause));
                pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS);
            }
        }
    }

    private void reconnect() {
        connectedAt = clock.millis();
        DenylistCommands forCommands = null;
        DenylistCommands forListening;
        try {
            forCommands = connector.connect();
            forListening = connector.connect();
        } catch (RuntimeException e) {
            if (forCommands != null) {
                connector.closeLater(forCommands);
            }
            if (connection.isBroken()) {
                throw e;
            }
            report(
                    Topic.RENEWAL,
                    "Redis takes no new connection: " + DenylistCommands.describe(e) + ". The old one stays in use.");
            return;
        }
        report(Topic.RENEWAL, null);
        mirror.switchTo(forCommands);
        opened.forEach(connector::closeLater);
        opened = List.of(forCommands, forListening);
        listener = forListening;

        // Outside the lock, so that requests do not queue behind a server that hangs.
        Finding eviction = RedisCheckup.evictionRisk(forCommands.evictionPolicy());
        report(Topic.EVICTION, eviction == null ? null : eviction.detail() + " " + eviction.fix());
        // Before the role is checked: a demoted primary still replicates the changes of its successor.
        mirror.catchUp();
        forCommands.requirePrimary();
    }

    private void sync() {
        String writeError = connection.direct().writeError();
        acceptsWrites = writeError == null;
        report(Topic.WRITES, writeError == null ? null : "Redis refuses writes: " + writeError + ".");
        mirror.catchUp();
        connection.recovered();
        if (!mirror.isInSync()) {
            inSync = false;
            mirror.reconcile();
        }
        lastInSync = System.nanoTime();
        report(Topic.OUTAGE, null);
        if (!inSync) {
            inSync = true;
            denylist.markLoaded();
            log.info("The denylist is in sync with Redis.");
        }
    }

    /** Logs a problem once, until it changes. Null means that it is over. */
    private void report(Topic topic, @Nullable String problem) {
        if (problem == null) {
            reported.remove(topic);
        } else if (!problem.equals(reported.put(topic, problem)) && isRunning()) {
            log.warn("{}", problem);
        }
    }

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
}
