package dev.tokengate.access;

import java.time.Clock;
import java.util.OptionalLong;

/** Allows a burst of 50 log lines, then one a second. */
final class LogBudget {
    private static final long BURST = 50;
    private static final long MILLIS_PER_LINE = 1000;

    private final Clock clock;
    private long credit = BURST * MILLIS_PER_LINE;
    private long lastMillis;
    private long skipped;

    LogBudget(Clock clock) {
        this.clock = clock;
        this.lastMillis = clock.millis();
    }

    /** Empty when this line must be skipped; otherwise how many were skipped since the last one. */
    synchronized OptionalLong spend() {
        long now = clock.millis();
        credit = Math.min(BURST * MILLIS_PER_LINE, credit + Math.max(0, now - lastMillis));
        lastMillis = now;
        if (credit < MILLIS_PER_LINE) {
            skipped++;
            return OptionalLong.empty();
        }
        credit -= MILLIS_PER_LINE;
        long before = skipped;
        skipped = 0;
        return OptionalLong.of(before);
    }
}
