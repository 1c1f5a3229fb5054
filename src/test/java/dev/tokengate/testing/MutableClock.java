package dev.tokengate.testing;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.concurrent.atomic.AtomicReference;

/** Runs with the system clock until a test moves or stops it. Safe to share between threads. */
public final class MutableClock extends Clock {
    private final AtomicReference<Clock> source;
    private final ZoneId zone;

    public MutableClock() {
        this(new AtomicReference<>(Clock.systemUTC()), ZoneOffset.UTC);
    }

    private MutableClock(AtomicReference<Clock> source, ZoneId zone) {
        this.source = source;
        this.zone = zone;
    }

    /** Jumps ahead, or back if negative. A frozen clock stays frozen at the new time. */
    public void advance(Duration amount) {
        source.updateAndGet(clock -> Clock.offset(clock, amount));
    }

    public void freezeAt(Instant instant) {
        source.set(Clock.fixed(instant, ZoneOffset.UTC));
    }

    /** Runs with the system clock again. */
    public void reset() {
        source.set(Clock.systemUTC());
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
        return new MutableClock(source, other);
    }
}
