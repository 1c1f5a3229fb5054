package dev.tokengate.issuer;

import dev.tokengate.issuer.IssuerException.Kind;
import dev.tokengate.issuer.RemoteKeys.Outage;
import dev.tokengate.issuer.RemoteKeys.State;
import dev.tokengate.issuer.WaitingRoom.Call;
import dev.tokengate.key.KeySet;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.Settings;
import dev.tokengate.text.Printable;
import java.time.Clock;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** Decides when one issuer's keys are fetched: on a schedule, sooner after a failure, and for an unknown {@code kid}. */
final class KeyRefresher {
    /** Named after the public class, which is the logger that operators configure. */
    private static final Logger log = LoggerFactory.getLogger(RemoteKeys.class);

    private static final Duration SLOWEST_RETRY_WITHOUT_KEYS = Duration.ofSeconds(2);
    private static final Duration SLOWEST_RETRY_WITH_KEYS = Duration.ofSeconds(30);

    // All issuers share the timer. Each fetch has a thread of its own, so that a slow issuer delays no other.
    private static final CustomizableThreadFactory THREADS = new CustomizableThreadFactory("issuer-keys-");
    private static final ScheduledThreadPoolExecutor TIMER = new ScheduledThreadPoolExecutor(1, THREADS);

    static {
        THREADS.setDaemon(true);
        TIMER.setRemoveOnCancelPolicy(true);
        TIMER.setKeepAliveTime(10, TimeUnit.SECONDS);
        TIMER.allowCoreThreadTimeOut(true);
    }

    private final KeyEndpoint endpoint;
    private final Settings.Keys settings;
    private final Clock clock;
    private final Supplier<State> state;
    private final Consumer<State> publish;
    private final WaitingRoom waitingRoom;
    private final boolean ofTenant;
    private final AtomicLong successes = new AtomicLong();
    private final AtomicLong failures = new AtomicLong();

    // Guarded by this.
    private @Nullable Call<?> latestFetch;
    private @Nullable Future<?> nextRefresh;
    private Deadline cooldown;
    private boolean closed;

    KeyRefresher(
            KeyEndpoint endpoint,
            Settings.Keys settings,
            Clock clock,
            @Nullable WaitingRoom sharedRoom,
            Supplier<State> state,
            Consumer<State> publish) {
        this.endpoint = endpoint;
        this.settings = settings;
        this.clock = clock;
        this.ofTenant = sharedRoom != null;
        this.waitingRoom = sharedRoom != null ? sharedRoom : new WaitingRoom();
        this.state = state;
        this.publish = publish;
        this.cooldown = Deadline.after(Duration.ZERO, clock);
    }

    synchronized CompletionStage<?> start() {
        if (latestFetch == null) {
            fetchNow();
        }
        return latestFetch != null ? latestFetch : CompletableFuture.completedStage(state.get());
    }

    void awaitFirstFetch() throws IssuerException {
        start();
        await(runningFetch());
    }

    /** Returns when the keys are as new as the cooldown allows, whether or not they then include this one. */
    void awaitKey(String kid) throws IssuerException {
        // In a known outage, a running fetch is most likely one that will hang.
        if (state.get().outage() == null) {
            await(runningFetch());
        }
        // That fetch may have begun before the key was published.
        if (state.get().keys().stream().noneMatch(key -> kid.equals(key.id()))) {
            await(fetchForUnknownKid());
        }
    }

    KeyStatus status() {
        State current = state.get();
        Outage outage = current.outage();
        return new KeyStatus(
                KeyStatus.idsOf(current.keys()),
                current.isTrusted() && !current.keys().stream().allMatch(VerificationKey::isWeak),
                current.loadedAt() != null && outage != null,
                current.loadedAt(),
                outage == null ? null : outage.cause().getMessage());
    }

    KeyEndpoint endpoint() {
        return endpoint;
    }

    long fetches(boolean succeeded) {
        return (succeeded ? successes : failures).get();
    }

    synchronized void close() {
        closed = true;
        cancel(latestFetch);
        cancel(nextRefresh);
    }

    private static void cancel(@Nullable Future<?> task) {
        if (task != null) {
            task.cancel(false);
        }
    }

    private synchronized @Nullable Call<?> runningFetch() {
        return latestFetch == null || latestFetch.isDone() ? null : latestFetch;
    }

    private synchronized @Nullable Call<?> fetchForUnknownKid() {
        if (!cooldown.isOver()) {
            return state.get().outage() == null ? runningFetch() : null;
        }
        cooldown = Deadline.after(settings.unknownKidCooldown(), clock);
        fetchNow();
        return latestFetch;
    }

    private void await(@Nullable Call<?> fetch) throws IssuerException {
        if (fetch != null) {
            waitingRoom.await(fetch);
        }
    }

    private synchronized void fetchNow() {
        if (runningFetch() == null && !closed) {
            Call<State> fetch = new Call<>();
            THREADS.newThread(() -> refresh(fetch)).start();
            latestFetch = fetch;
        }
    }

    private void refresh(Call<State> fetch) {
        try {
            loaded(endpoint.fetch());
        } catch (IssuerException e) {
            failed(e);
        } finally {
            // As one step, or a refresh that is due at once would find this fetch still running, and be lost.
            synchronized (this) {
                scheduleRefresh();
                fetch.complete(state.get());
            }
        }
    }

    private void loaded(KeySet fetched) {
        State before = state.get();
        // An unchanged key keeps its object, so that asking about a cached token compares no key bytes.
        List<VerificationKey> keys = fetched.keys().stream()
                .map(key ->
                        before.keys().stream().filter(key::equals).findFirst().orElse(key))
                .toList();
        publish.accept(new State(keys, clock.instant(), null));
        successes.incrementAndGet();
        if (before.loadedAt() == null || before.outage() != null || !keys.equals(before.keys())) {
            String issuer = endpoint.issuer();
            log.info("Keys of {}: {}", issuer, Printable.quote(KeyStatus.idsOf(keys)));
            fetched.skipped().stream().limit(10).forEach(why -> log.info("Skipped a key of {}, {}", issuer, why));
        }
    }

    private synchronized void failed(IssuerException cause) {
        State before = state.get();
        Outage known = before.outage();
        Deadline keysExpire = known == null ? Deadline.after(settings.keepStaleFor(), clock) : known.keysExpire();
        // A tenant that was deleted is not in an outage.
        if (ofTenant && cause.kind() == Kind.NOT_FOUND_BY_ISSUER) {
            keysExpire = Deadline.after(Duration.ZERO, clock);
        }
        Outage outage = new Outage(keysExpire, cause, known == null ? 1 : known.attempts() + 1);
        publish.accept(new State(before.keys(), before.loadedAt(), outage));
        failures.incrementAndGet();
        boolean isNews = known == null || !Objects.equals(known.cause().getMessage(), cause.getMessage());
        // Anyone can invent tenants, and must not be able to fill the log with them.
        boolean mayBeInvented = ofTenant && before.loadedAt() == null;
        if (isNews && !mayBeInvented && !closed) {
            log.warn("Cannot load the keys of {}: {}", endpoint.issuer(), cause.getMessage());
        }
    }

    private synchronized void scheduleRefresh() {
        Outage outage = state.get().outage();
        boolean usable = status().usable();
        Duration delay = settings.refreshEvery();
        if (outage != null || !usable) {
            Duration slowest = usable || ofTenant ? SLOWEST_RETRY_WITH_KEYS : SLOWEST_RETRY_WITHOUT_KEYS;
            Duration backOff = outage == null ? slowest : Duration.ofSeconds(outage.attempts());
            delay = Collections.min(List.of(delay, slowest, backOff));
        }
        cancel(nextRefresh);
        if (!closed) {
            nextRefresh = TIMER.schedule(this::fetchNow, delay.toMillis(), TimeUnit.MILLISECONDS);
        }
    }
}
