package dev.tokengate.revocation;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;

/** Held from a call to the store until its result is in memory, so that memory changes in the store's order. */
public final class StoreLock {
    private final Lock lock = new ReentrantLock(true);

    /** Gives up in time to answer within the 3 s that Okta gives a hook. */
    public boolean forRequest(BooleanSupplier change) {
        try {
            if (!lock.tryLock(2, TimeUnit.SECONDS)) {
                throw Store.unavailable("The store was busy for 2 s.");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw Store.unavailable("The server is stopping.");
        }
        try {
            return change.getAsBoolean();
        } finally {
            lock.unlock();
        }
    }

    /** Waits for as long as it takes. */
    public void run(Runnable work) {
        lock.lock();
        try {
            work.run();
        } finally {
            lock.unlock();
        }
    }
}
