package dev.tokengate.issuer;

import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Where requests wait for a call to an issuer. Only so many may sit out a slow one: others need threads too. */
final class WaitingRoom {
    private static final int SEATS = 100;
    private static final Duration WAIT_WITHOUT_SEAT = Duration.ofSeconds(1);

    private final Semaphore seats = new Semaphore(SEATS);

    /** @param call must end by itself, as every call through {@link IssuerClient} does */
    <T> T await(Future<T> call) throws IssuerException {
        boolean seated = seats.tryAcquire();
        try {
            return seated ? call.get() : call.get(WAIT_WITHOUT_SEAT.toMillis(), TimeUnit.MILLISECONDS);
        } catch (TimeoutException | ExecutionException | CancellationException e) {
            throw new IssuerException("the issuer is slow, and too many requests are waiting for it");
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
