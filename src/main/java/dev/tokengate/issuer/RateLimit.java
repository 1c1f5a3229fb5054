package dev.tokengate.issuer;

import com.github.benmanes.caffeine.cache.Ticker;
import java.time.Clock;
import java.util.concurrent.TimeUnit;

/** A rate limit: a burst at once, and after that a steady number each minute. */
public final class RateLimit {
    private static final long MINUTE_MILLIS = 60_000;

    private final long perMinute;
    private final long maxCredit;
    private final Ticker ticker;
    private long credit;
    private long lastMillis;

    public RateLimit(int burst, int perMinute, Clock clock) {
        this.perMinute = perMinute;
        this.maxCredit = burst * MINUTE_MILLIS;
        this.ticker = Deadline.tickerOf(clock);
        this.credit = maxCredit;
        this.lastMillis = TimeUnit.NANOSECONDS.toMillis(ticker.read());
    }

    public synchronized boolean tryUse() {
        long now = TimeUnit.NANOSECONDS.toMillis(ticker.read());
        credit = Math.min(maxCredit, credit + (now - lastMillis) * perMinute);
        lastMillis = now;
        if (credit < MINUTE_MILLIS) {
            return false;
        }
        credit -= MINUTE_MILLIS;
        return true;
    }

    /** Undoes one use, for a limit that counts only failures. */
    public synchronized void refund() {
        credit = Math.min(maxCredit, credit + MINUTE_MILLIS);
    }
}
