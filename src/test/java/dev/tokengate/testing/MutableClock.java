package dev.tokengate.testing;

import com.github.benmanes.caffeine.cache.Ticker;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;

/** Runs with the system clock until a test moves or stops it. Its ticker is monotonic time. Safe to share between threads. */
public final class MutableClock extends Clock implements Ticker {

    private final AtomicReference<Clock> source;
    private final AtomicReference<Clock> monotonic;
    private final ZoneId zone;

    public MutableClock() {
        this(new AtomicReference<>(Clock.systemUTC()), new AtomicReference<>(Clock.systemUTC()), ZoneOffset.UTC);
    }

    private MutableClock(AtomicReference<Clock> source, AtomicReference<Clock> monotonic, ZoneId zone) {
        this.source = source;
        this.monotonic = monotonic;
        this.zone = zone;
    }

    /** Lets time pass; a negative amount is a {@link #step}. A frozen clock stays frozen at the new time. */
    public void advance(Duration amount) {
        step(amount);
        monotonic.updateAndGet(clock -> amount.isNegative() ? clock : Clock.offset(clock, amount));
    }

    /** Sets the clock ahead or back, as an operator might, with no time passing. */
    public void step(Duration amount) {
        source.updateAndGet(clock -> Clock.offset(clock, amount));
    }

    public void freezeAt(Instant instant) {
        source.set(Clock.fixed(instant, ZoneOffset.UTC));
        monotonic.updateAndGet(clock -> Clock.fixed(clock.instant(), ZoneOffset.UTC));
    }

    /** Runs with the system clock again. */
    public void reset() {
        source.set(Clock.systemUTC());
        monotonic.updateAndGet(
                clock -> Clock.offset(Clock.systemUTC(), Duration.between(Instant.now(), clock.instant())));
    }

    @Override
    public long read() {
        return TimeUnit.MILLISECONDS.toNanos(monotonic.get().millis());
    }

    @Override
    public Instant instant() {
        return source.get().instant();
    }

    @Override
    public ZoneId getZone() {
        return zone;
    }

    @Override
    public Clock withZone(ZoneId other) {
        return new MutableClock(source, monotonic, other);
    }
}
