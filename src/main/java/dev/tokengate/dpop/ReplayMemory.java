package dev.tokengate.dpop;

import java.time.Instant;

/** Remembers one-time ids, such as those of DPoP proofs. In a fleet, all nodes share one. */
public interface ReplayMemory {
    /**
     * True for exactly one of all the calls with this id, until the given time has passed.
     *
     * @param id of any length and content
     * @throws CannotCheckException when the memory is full or cannot be reached
     */
    boolean isFirstUse(String id, Instant keepUntil);
}
