package dev.tokengate.issuer;

import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Where requests wait for a call to an issuer. Only a few may wait for a slow one: other requests need threads too. */
public final class WaitingRoom {

    static final int SEATS = 50;
    static final String FULL = "the issuer is slow, and too many requests are waiting for it";

    /** Any number of requests may share a call in its first second, which is all that a healthy issuer needs. */
    static final class Call<T> extends CompletableFuture<T> {

        private final long slowAt = System.nanoTime() + TimeUnit.SECONDS.toNanos(1);
    }

    private final Semaphore seats = new Semaphore(SEATS);

    /** @param call must end by itself, as every call through {@link IssuerClient} does */
    <T> T await(Call<T> call) throws IssuerException {
        boolean seated = !call.isDone() && seats.tryAcquire();
        try {
            return seated ? call.get() : call.get(call.slowAt - System.nanoTime(), TimeUnit.NANOSECONDS);
        } catch (TimeoutException | ExecutionException | CancellationException e) {
            throw new IssuerException(FULL);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IssuerException("the wait for the issuer was interrupted");
        } finally {
            if (seated) {
                seats.release();
            }
        }
    }
}
