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
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides when one issuer's keys are fetched: on a schedule, sooner after a failure, and for an unknown {@code kid}. */
final class KeyRefresher {
    /** Named after the public class, which is the logger that operators configure. */
    private static final Logger log = LoggerFactory.getLogger(RemoteKeys.class);

    private static final int SLOWEST_RETRY_SECONDS = 30;
    private static final int SLOWEST_RETRY_SECONDS_WHILE_UNREADY = 2;

    final KeyEndpoint endpoint;
    final AtomicLong successes = new AtomicLong();
    final AtomicLong failures = new AtomicLong();
    private final Settings.Keys settings;
    private final Clock clock;
    private final WaitingRoom waitingRoom;
    private final boolean ofTenant;
    private final Consumer<State> publish;
    private volatile State state = State.UNFETCHED;

    // Guarded by this.
    private @Nullable Call<State> latestFetch;
    private CompletableFuture<Boolean> refreshDue = new CompletableFuture<>();
    private @Nullable Deadline cooldown;
    private boolean closed;

    KeyRefresher(
            KeyEndpoint endpoint,
            Settings.Keys settings,
            Clock clock,
            @Nullable WaitingRoom sharedRoom,
            Consumer<State> publish) {
        this.endpoint = endpoint;
        this.settings = settings;
        this.clock = clock;
        this.ofTenant = sharedRoom != null;
        this.waitingRoom = sharedRoom != null ? sharedRoom : new WaitingRoom();
        this.publish = publish;
    }

    /** The running or the last fetch. If there was none, this begins the first. */
    synchronized Call<State> latest() {
        return latestFetch != null ? latestFetch : fetchNow();
    }

    State awaitLatest() throws IssuerException {
        return waitingRoom.await(latest());
    }

    /** Looks again, in keys that are as new as the cooldown allows. */
    List<VerificationKey> awaitKey(String kid) throws IssuerException {
        // A running fetch may bring the key. In a known outage, it is most likely one that will hang.
        State known = state.outage() == null ? awaitLatest() : state;
        // That fetch may have begun before the key was published.
        if (known.withId(kid).isEmpty()) {
            known = waitingRoom.await(fetchForUnknownKid());
        }
        // While the issuer does not answer, an unknown key may be a new one: that is 503, not 401.
        if (known.outage() != null && known.withId(kid).isEmpty()) {
            throw known.outage().cause();
        }
        return known.withId(kid);
    }

    synchronized void close() {
        closed = true;
        refreshDue.cancel(false);
        if (latestFetch != null) {
            latestFetch.complete(state);
        }
    }

    private synchronized Call<State> fetchForUnknownKid() throws IssuerException {
        if (cooldown == null || cooldown.isOver()) {
            cooldown = Deadline.after(settings.unknownKidCooldown(), clock);
            return fetchNow();
        }
        Outage outage = state.outage();
        if (outage != null) {
            throw outage.cause();
        }
        return latest();
    }

    /** Joins a running fetch. Each has a thread of its own, so that a slow issuer delays no other. */
    private synchronized Call<State> fetchNow() {
        if (latestFetch != null && (closed || !latestFetch.isDone())) {
            return latestFetch;
        }
        Call<State> fetch = new Call<>();
        Thread thread = new Thread(() -> refresh(fetch), "issuer-keys");
        thread.setDaemon(true);
        thread.start();
        latestFetch = fetch;
        return fetch;
    }

    private void refresh(Call<State> fetch) {
        try {
            loaded(state, endpoint.fetch());
        } catch (IssuerException e) {
            // Only a tenant can cease to exist. For other keys, even the one set of all tenants, a 404 is an outage.
            failed(state, ofTenant ? e : new IssuerException(String.valueOf(e.getMessage())));
        } finally {
            finish(fetch);
        }
    }

    private void loaded(State before, KeySet fetched) {
        // An unchanged key keeps its object, so that asking about a cached token compares no key bytes.
        List<VerificationKey> keys = fetched.keys().stream()
                .map(key ->
                        before.keys().stream().filter(key::equals).findFirst().orElse(key))
                .toList();
        state = new State(keys, clock.instant(), null);
        publish.accept(state);
        successes.incrementAndGet();
        if (before.loadedAt() == null || before.outage() != null || !keys.equals(before.keys())) {
            String issuer = endpoint.issuer();
            log.info("Keys of {}: {}", issuer, Printable.quote(KeyStatus.idsOf(keys)));
            fetched.skipped().stream().limit(10).forEach(why -> log.info("Skipped a key of {}, {}", issuer, why));
        }
    }

    private synchronized void failed(State before, IssuerException cause) {
        Outage known = before.outage();
        Deadline keysExpire = cause.kind() == Kind.NOT_FOUND_BY_ISSUER
                ? Deadline.after(Duration.ZERO, clock)
                : known == null ? Deadline.after(settings.keepStaleFor(), clock) : known.keysExpire();
        Outage outage = new Outage(keysExpire, cause, known == null ? 1 : known.attempts() + 1);
        state = new State(before.keys(), before.loadedAt(), outage);
        publish.accept(state);
        failures.incrementAndGet();
        boolean isNews = known == null || !Objects.equals(known.cause().getMessage(), cause.getMessage());
        // Anyone can invent tenants, and must not be able to fill the log with them.
        boolean mayBeInvented = ofTenant && before.loadedAt() == null;
        if (isNews && !mayBeInvented && !closed) {
            log.warn("Cannot load the keys of {}: {}", endpoint.issuer(), cause.getMessage());
        }
    }

    /** One step, or a refresh that is due at once would find this fetch still running, and be lost. */
    @SuppressWarnings("FutureReturnValueIgnored") // A fetch reports through the state.
    private synchronized void finish(Call<State> fetch) {
        fetch.complete(state);
        Outage outage = state.outage();
        boolean usable = state.isUsable();
        long millis = settings.refreshEvery().toMillis();
        if (outage != null || !usable) {
            int slowest = usable || ofTenant ? SLOWEST_RETRY_SECONDS : SLOWEST_RETRY_SECONDS_WHILE_UNREADY;
            millis = Math.min(millis, 1000L * (outage == null ? slowest : Math.min(slowest, outage.attempts())));
        }
        refreshDue.cancel(false);
        if (!closed) {
            refreshDue = new CompletableFuture<Boolean>().completeOnTimeout(true, millis, TimeUnit.MILLISECONDS);
            refreshDue.thenRun(this::fetchNow);
        }
    }
}
