package dev.tokengate.revocation;

import dev.tokengate.settings.TokengateClock;
import dev.tokengate.token.CannotCheckException;
import java.time.Clock;
import java.util.Arrays;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** Deletes entries that have ended. It only frees memory: an entry stops applying at its end, swept or not. */
final class Sweeper implements AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(Sweeper.class);
    private static final long EVERY_MILLIS = 60_000;

    private static final int ROUNDS_AN_HOUR = 60;
    private static final int ROUNDS_A_DAY = 24 * ROUNDS_AN_HOUR;

    private final ScheduledExecutorService timer;
    private final Denylist denylist;
    private final Store store;
    private final Clock clock;

    /** Wall-clock time minus monotonic time, for each round of the last day. It jumps when the clock is set. */
    private final long[] offsets = new long[ROUNDS_A_DAY];

    private int round;

    @SuppressWarnings("FutureReturnValueIgnored") // sweep throws nothing.
    Sweeper(Denylist denylist, Store store, @TokengateClock Clock clock) {
        this.denylist = denylist;
        this.store = store;
        this.clock = clock;
        long offset = clock.millis() - monotonicMillis();
        Arrays.fill(offsets, offset);
        // A machine may boot with a wrong clock, so nothing is dropped in the first hour.
        Arrays.fill(offsets, 0, ROUNDS_AN_HOUR, Long.MIN_VALUE / 2);
        CustomizableThreadFactory threads = new CustomizableThreadFactory("denylist-sweeper-");
        threads.setDaemon(true);
        this.timer = Executors.newSingleThreadScheduledExecutor(threads);
        timer.scheduleWithFixedDelay(this::sweep, EVERY_MILLIS, EVERY_MILLIS, TimeUnit.MILLISECONDS);
    }

    void sweep() {
        // Redis deletes only what has ended by its own clock too. The margin allows for that clock being behind.
        long time = cautiousTime() - EVERY_MILLIS;
        try {
            denylist.inBatches(time, ended -> store.dropEnded(ended, time));
        } catch (CannotCheckException e) {
            log.warn("Ended entries stay until the next round. {}", e.refusal().hint());
        } catch (RuntimeException e) {
            log.error("Ended entries stay until the next round.", e);
        }
    }

    /** The time, ignoring any jump forward of the clock that is less than a day old: a deletion cannot be undone. */
    private synchronized long cautiousTime() {
        long monotonic = monotonicMillis();
        offsets[round] = clock.millis() - monotonic;
        round = (round + 1) % offsets.length;
        return monotonic + Arrays.stream(offsets).min().orElseThrow();
    }

    private static long monotonicMillis() {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}
