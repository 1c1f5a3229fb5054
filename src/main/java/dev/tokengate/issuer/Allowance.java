package dev.tokengate.issuer;

import java.time.Clock;

/** A rate limit: a burst at once, and after that a steady number each minute. */
public final class Allowance {
    private static final long MINUTE_MILLIS = 60_000;

    private final long perMinute;
    private final long maxCredit;
    private final Clock clock;
    private long credit;
    private long lastMillis;

    public Allowance(int burst, int perMinute, Clock clock) {
        this.perMinute = perMinute;
        this.maxCredit = burst * MINUTE_MILLIS;
        this.clock = clock;
        this.credit = maxCredit;
        this.lastMillis = clock.millis();
    }

    public synchronized boolean tryUse() {
        long now = clock.millis();
        credit = Math.min(maxCredit, credit + Math.max(0, now - lastMillis) * perMinute);
        lastMillis = now;
        if (credit < MINUTE_MILLIS) {
            return false;
        }
        credit -= MINUTE_MILLIS;
        return true;
    }
}
