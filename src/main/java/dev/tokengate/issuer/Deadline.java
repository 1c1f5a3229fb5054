package dev.tokengate.issuer;

import com.github.benmanes.caffeine.cache.Ticker;
import java.time.Clock;
import java.time.Duration;

/** The end of an interval, in monotonic time: setting the machine's clock neither shortens nor stretches it. */
public record Deadline(Ticker ticker, long nanos) {

    static Deadline after(Duration interval, Clock clock) {
        Ticker ticker = tickerOf(clock);
        return new Deadline(ticker, ticker.read() + interval.toNanos());
    }

    /** A clock that simulates time says how much has passed by being a Ticker too. */
    public static Ticker tickerOf(Clock clock) {
        return clock instanceof Ticker own ? own : Ticker.systemTicker();
    }

    boolean isOver() {
        return ticker.read() - nanos >= 0;
    }
}
