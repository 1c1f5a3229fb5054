package dev.tokengate.dpop;

import dev.tokengate.token.Reason;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.time.Instant;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.security.core.token.Sha512DigestUtils;

/** One node's replay memory. When it is full it says so: forgetting a live id would let its replay in. */
public final class LocalReplayMemory implements ReplayMemory {
    /** About 50 MB of heap when full. */
    public static final int CAPACITY = 500_000;

    private static final long SWEEP_EVERY_MILLIS = 5000;

    private final Map<UUID, Long> keptUntil = new ConcurrentHashMap<>();
    private final AtomicLong lastSweep = new AtomicLong();
    private final int capacity;
    private final Clock clock;

    public LocalReplayMemory(Clock clock) {
        this(CAPACITY, clock);
    }

    public LocalReplayMemory(int capacity, Clock clock) {
        this.capacity = capacity;
        this.clock = clock;
    }

    @Override
    public boolean isFirstUse(String id, Instant keepUntil) {
        long now = clock.millis();
        long last = lastSweep.get();
        // Either way, since the clock may be set back.
        if (Math.abs(now - last) >= SWEEP_EVERY_MILLIS && lastSweep.compareAndSet(last, now)) {
            keptUntil.values().removeIf(until -> until < now);
        }
        if (keptUntil.size() >= capacity) {
            throw Reason.STORE_UNAVAILABLE.exception("Too many proofs came at once to remember this one.");
        }
        // A digest gives every entry the same small size.
        ByteBuffer digest = ByteBuffer.wrap(Sha512DigestUtils.sha(id));
        return keptUntil.putIfAbsent(new UUID(digest.getLong(), digest.getLong()), keepUntil.toEpochMilli()) == null;
    }
}
