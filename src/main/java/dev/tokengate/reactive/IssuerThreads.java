package dev.tokengate.reactive;

import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.util.concurrent.Callable;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** For checks that may wait for an issuer. They have threads of their own, so that a hanging issuer delays nothing else. */
final class IssuerThreads {
    private static final Scheduler THREADS = Schedulers.newBoundedElastic(200, 100, "tokengate-wait", 60, true);
    private static final Refusal FULL =
            new Refusal(Reason.ISSUER_UNAVAILABLE, "Too many requests are waiting for the issuer.");

    private IssuerThreads() {}

    /** Empty where the check gives null. One that cannot wait stays on the calling thread. */
    static <T> Mono<T> run(boolean mayWait, Callable<@Nullable T> check) {
        Mono<T> result = Mono.fromCallable(check);
        return mayWait
                ? result.subscribeOn(THREADS).onErrorMap(RejectedExecutionException.class, full -> FULL.toException())
                : result;
    }
}
