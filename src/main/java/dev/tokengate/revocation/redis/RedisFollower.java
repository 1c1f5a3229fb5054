package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNull;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.redis.RedisDialer.Line;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;

/** The one background thread that connects, loads the list, waits for changes, and stays with the primary. */
final class RedisFollower implements SmartLifecycle {
    private static final Logger log = LoggerFactory.getLogger(RedisFollower.class);
    private static final long BEAT_MILLIS = 250;
    private static final long LONGEST_PAUSE_MILLIS = 1000;

    /** A primary that was replaced behind its name goes on answering. Only a new connection finds its successor. */
    private static final Duration CONNECTION_LIFE = Duration.ofSeconds(10);

    private final RedisDialer dialer;
    private final RedisLink link;
    private final RedisMirror mirror;
    private final Denylist denylist;
    private final String prefix;

    private volatile @Nullable Thread thread;
    private volatile boolean inStep;
    private volatile boolean takesWrites;
    private volatile long lastInStep = System.nanoTime();

    // For the background thread alone.
    private final Map<Topic, String> reported = new EnumMap<>(Topic.class);
    private @Nullable Line listener;
    private long dialledAt;

    private enum Topic {
        OUTAGE,
        RENEWAL,
        WRITES,
        EVICTION
    }

    RedisFollower(RedisDialer dialer, RedisLink link, RedisMirror mirror, Denylist denylist, String prefix) {
        this.dialer = dialer;
        this.link = link;
        this.mirror = mirror;
        this.denylist = denylist;
        this.prefix = prefix;
    }

    Duration lag() {
        return inStep ? Duration.ZERO : Duration.ofNanos(System.nanoTime() - lastInStep);
    }

    boolean isUp() {
        return inStep && takesWrites && !link.isBroken();
    }

    private void follow() {
        long pause = BEAT_MILLIS;
        while (Thread.currentThread().equals(thread)) {
            try {
                if (link.isBroken() || System.nanoTime() - dialledAt > CONNECTION_LIFE.toNanos()) {
                    reconnect();
                }
                getInStep();
                pause = BEAT_MILLIS;
                // It also returns when nothing happens, so that a loss of data or of Redis is noticed.
                new RedisLayout(requireNonNull(listener).commands(), prefix)
                        .awaitChange(
                                mirror.position(),
                                Duration.ofMillis(Math.max(
                                        1,
                                        Math.min(BEAT_MILLIS, dialer.timeout().toMillis() / 4))));
            } catch (RuntimeException e) {
                String cause = RedisLink.describe(e);
                inStep = false;
                link.failed(cause);
                report(
                        Topic.OUTAGE,
                        "Redis cannot be used: " + cause + ". Until it can, "
                                + (denylist.isLoaded() ? "checks use the list in memory." : "this node is not ready."));
                dialer.moveOn();
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(pause));
                pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS);
            }
        }
    }

    private void reconnect() {
        dialledAt = System.nanoTime();
        Line forCommands = null;
        Line forListening;
        try {
            forCommands = dialer.open();
            forListening = dialer.open();
        } catch (RuntimeException e) {
            if (forCommands != null) {
                dialer.retire(forCommands);
            }
            if (link.isBroken()) {
                throw e;
            }
            report(
                    Topic.RENEWAL,
                    "Redis takes no new connection: " + RedisLink.describe(e) + ". The old one stays in use.");
            return;
        }
        report(Topic.RENEWAL, null);
        if (listener != null) {
            dialer.retire(listener);
        }
        listener = forListening;
        mirror.switchTo(forCommands);

        // Outside the turn, so that requests do not queue behind a server that hangs.
        String harm = RedisLayout.harmOf(link.direct().evictionPolicy());
        report(Topic.EVICTION, harm == null ? null : harm + " " + RedisCheckup.STOP_EVICTION);
        // First, since a demoted primary may still pass on what its successor is told.
        mirror.catchUp();
        link.direct().requirePrimary();
    }

    private void getInStep() {
        String objection = link.direct().objectionToWrites();
        takesWrites = objection == null;
        report(Topic.WRITES, objection == null ? null : "Redis refuses writes: " + objection + ".");
        mirror.catchUp();
        link.works();
        if (!mirror.isInStep()) {
            inStep = false;
            mirror.reconcile();
        }
        lastInStep = System.nanoTime();
        report(Topic.OUTAGE, null);
        if (!inStep) {
            inStep = true;
            denylist.markLoaded();
            log.info("The denylist is in step with Redis.");
        }
    }

    /** Warns once for as long as a trouble stays the same. Null ends it. */
    private void report(Topic topic, @Nullable String trouble) {
        if (trouble == null) {
            reported.remove(topic);
        } else if (!trouble.equals(reported.put(topic, trouble)) && isRunning()) {
            log.warn("{}", trouble);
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
