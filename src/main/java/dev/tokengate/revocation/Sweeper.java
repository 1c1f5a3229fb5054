package dev.tokengate.revocation;

import dev.tokengate.token.CannotCheckException;
import java.time.Clock;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** Frees the room of entries that have ended. They stop counting at their end, whenever this comes by. */
final class Sweeper implements AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(Sweeper.class);
    private static final long EVERY_MILLIS = 60_000;
    private static final int BATCH = 1000;

    private final ScheduledExecutorService timer;
    private final Denylist denylist;
    private final Store store;
    private final Clock clock;

    @SuppressWarnings("FutureReturnValueIgnored") // sweep throws nothing.
    Sweeper(Denylist denylist, Store store, Clock clock) {
        this.denylist = denylist;
        this.store = store;
        this.clock = clock;
        CustomizableThreadFactory threads = new CustomizableThreadFactory("denylist-sweeper-");
        threads.setDaemon(true);
        this.timer = Executors.newSingleThreadScheduledExecutor(threads);
        timer.scheduleWithFixedDelay(this::sweep, EVERY_MILLIS, EVERY_MILLIS, TimeUnit.MILLISECONDS);
    }

    void sweep() {
        // A round late, so that the clock of Redis agrees.
        long time = clock.millis() - EVERY_MILLIS;
        try {
            denylist.inBatches(time, BATCH, ended -> store.dropEnded(ended, time));
        } catch (CannotCheckException e) {
            log.warn("Ended entries stay until the next round. {}", e.refusal().hint());
        } catch (RuntimeException e) {
            log.error("Ended entries stay until the next round.", e);
        }
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}
