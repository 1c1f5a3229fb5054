package dev.tokengate.issuer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.issuer.WaitingRoom.Call;
import dev.tokengate.key.KeySet;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.Settings;
import dev.tokengate.text.Printable;
import java.net.URI;
import java.net.URLEncoder;
import java.text.ParseException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * An issuer's published keys. One background thread does all the fetching. A request reads the latest result, and
 * waits for a fetch only when its key is not there.
 */
public final class RemoteKeys implements KeySource, AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(RemoteKeys.class);

    private static final Duration SLOWEST_RETRY_WITHOUT_KEYS = Duration.ofSeconds(2);
    private static final Duration SLOWEST_RETRY_WITH_KEYS = Duration.ofSeconds(30);

    private record Outage(Deadline keysEnd, String cause, int attempts) {}

    private record State(
            KeySet keys,
            @Nullable Instant loadedAt,
            @Nullable Outage outage) {}

    private final String issuer;
    private final @Nullable URI keysUrl;
    private final @Nullable String app;
    private final Discovery discovery;
    private final IssuerClient client;
    private final Settings.Keys settings;
    private final Clock clock;
    private final ScheduledThreadPoolExecutor fetcher;
    private final WaitingRoom waitingRoom = new WaitingRoom();
    private final AtomicLong successes = new AtomicLong();
    private final AtomicLong failures = new AtomicLong();

    private volatile State state = new State(new KeySet(List.of(), List.of()), null, null);

    private volatile @Nullable URI source;

    // Guarded by this.
    private @Nullable Call<?> latestFetch;
    private @Nullable Future<?> nextRefresh;
    private Deadline cooldown;

    /** @param keysUrl null to find it by discovery */
    public RemoteKeys(String issuer, @Nullable URI keysUrl, IssuerClient client, Settings.Keys settings, Clock clock) {
        this(issuer, keysUrl, null, client, settings, clock);
    }

    /** @param app the client id of an Okta app, whose own keys are wanted besides the issuer's */
    public RemoteKeys(
            String issuer,
            @Nullable URI keysUrl,
            @Nullable String app,
            IssuerClient client,
            Settings.Keys settings,
            Clock clock) {
        this.issuer = issuer;
        this.app = app;
        this.cooldown = Deadline.after(Duration.ZERO, clock);
        this.keysUrl = keysUrl;
        this.discovery = new Discovery(issuer, client);
        this.client = client;
        this.settings = settings;
        this.clock = clock;
        CustomizableThreadFactory threads = new CustomizableThreadFactory("issuer-keys-");
        threads.setDaemon(true);
        this.fetcher = new ScheduledThreadPoolExecutor(1, threads, new ThreadPoolExecutor.DiscardPolicy());
        fetcher.setRemoveOnCancelPolicy(true);
    }

    /** Begins the first fetch and returns at once. Without this call, the first token does it. */
    public synchronized void start() {
        if (latestFetch == null) {
            fetchNow();
        }
    }

    @Override
    public List<VerificationKey> find(@Nullable String kid) throws IssuerException {
        State before = state;
        if (before.loadedAt == null && before.outage == null) {
            start();
            await(runningFetch());
            return answer(kid);
        }
        List<VerificationKey> found = usableKeys(before).withId(kid);
        if (!found.isEmpty() || kid == null) {
            return found;
        }
        // In a known outage, a running fetch is most likely one that will hang.
        if (before.outage == null) {
            await(runningFetch());
        }
        // That fetch may have begun before the key was published.
        if (state.keys.withId(kid).isEmpty()) {
            await(fetchForUnknownKid());
        }
        return answer(kid);
    }

    @Override
    public boolean stillTrusts(VerificationKey key) {
        State current = state;
        if (!isServing(current)) {
            return false;
        }
        for (VerificationKey held : current.keys.keys()) {
            if (isSameObject(held, key)) {
                return true;
            }
        }
        return false;
    }

    @SuppressWarnings("ReferenceEquality") // KeySet.reusing keeps one object for each key.
    private static boolean isSameObject(VerificationKey a, VerificationKey b) {
        return a == b;
    }

    @Override
    public KeyStatus status() {
        State current = state;
        return new KeyStatus(
                KeyStatus.idsOf(current.keys.keys()),
                isServing(current) && current.keys.hasStrongKey(),
                current.loadedAt != null && current.outage != null,
                current.loadedAt,
                current.outage == null ? null : current.outage.cause);
    }

    /** Where the latest fetch went; null before discovery has answered. */
    public @Nullable URI source() {
        return source;
    }

    public long fetches(boolean succeeded) {
        return (succeeded ? successes : failures).get();
    }

    @Override
    public synchronized void close() {
        fetcher.shutdownNow();
        if (latestFetch != null) {
            latestFetch.cancel(false);
        }
    }

    /** "No such key" is only said on the issuer's word. While it is silent, the key may well be a new one. */
    private List<VerificationKey> answer(@Nullable String kid) throws IssuerException {
        State current = state;
        List<VerificationKey> found = usableKeys(current).withId(kid);
        if (found.isEmpty() && current.outage != null) {
            throw new IssuerException(current.outage.cause);
        }
        return found;
    }

    private KeySet usableKeys(State current) throws IssuerException {
        if (!isServing(current)) {
            throw new IssuerException(current.outage == null ? "no keys are loaded yet" : current.outage.cause);
        }
        return current.keys;
    }

    private boolean isServing(State current) {
        return current.loadedAt != null && (current.outage == null || !current.outage.keysEnd.isOver());
    }

    private synchronized @Nullable Call<?> runningFetch() {
        return latestFetch == null || latestFetch.isDone() ? null : latestFetch;
    }

    private synchronized @Nullable Call<?> fetchForUnknownKid() {
        if (!cooldown.isOver()) {
            return state.outage == null ? runningFetch() : null;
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

    @SuppressWarnings("FutureReturnValueIgnored") // It is the call itself.
    private synchronized void fetchNow() {
        if (runningFetch() == null && !fetcher.isShutdown()) {
            Call<State> fetch = new Call<>();
            latestFetch = fetch;
            fetch.completeAsync(this::refresh, fetcher);
        }
    }

    private State refresh() {
        try {
            loaded(fetch());
        } catch (IssuerException | RuntimeException e) {
            discovery.forget();
            failed(e instanceof IssuerException ? String.valueOf(e.getMessage()) : Printable.escape(e.toString()));
        } finally {
            scheduleRefresh();
        }
        return state;
    }

    private KeySet fetch() throws IssuerException {
        URI url = keysUrl != null ? keysUrl : discovery.endpoint("jwks_uri");
        source = url;
        try {
            KeySet fetched = KeySet.parse(get(url).document());
            // No issuer means to withdraw every key, so this must not end every token.
            if (fetched.keys().isEmpty() && fetched.skipped().isEmpty()) {
                throw new IssuerException(url + " answered with an empty key set");
            }
            return fetched;
        } catch (ParseException e) {
            throw new IssuerException(url + " is not a key set: " + e.getMessage());
        }
    }

    private IssuerReply get(URI url) throws IssuerException {
        if (app != null) {
            IssuerReply reply = client.get(URI.create(
                    url + (url.getRawQuery() == null ? "?" : "&") + "client_id=" + URLEncoder.encode(app, UTF_8)));
            // A SAML app is no client, and the issuer may say so.
            if (reply.status() / 100 != 4 || reply.status() == 429) {
                return reply;
            }
        }
        return client.get(url);
    }

    private void loaded(KeySet fetched) {
        State before = state;
        state = new State(fetched.reusing(before.keys), clock.instant(), null);
        successes.incrementAndGet();
        if (before.loadedAt == null || before.outage != null || !fetched.equals(before.keys)) {
            log.info("Keys of {}: {}", issuer, Printable.quote(KeyStatus.idsOf(fetched.keys())));
            fetched.skipped().stream().limit(10).forEach(why -> log.info("Skipped a key of {}, {}", issuer, why));
        }
    }

    private void failed(String cause) {
        State before = state;
        Outage known = before.outage;
        Outage outage = known == null
                ? new Outage(Deadline.after(settings.keepStaleFor(), clock), cause, 1)
                : new Outage(known.keysEnd, cause, known.attempts + 1);
        state = new State(before.keys, before.loadedAt, outage);
        failures.incrementAndGet();
        if ((known == null || !known.cause.equals(cause)) && !fetcher.isShutdown()) {
            log.warn("Cannot load the keys of {}: {}", issuer, cause);
        }
    }

    private synchronized void scheduleRefresh() {
        Outage outage = state.outage;
        boolean usable = status().usable();
        Duration delay = settings.refreshEvery();
        if (outage != null || !usable) {
            Duration slowest = usable ? SLOWEST_RETRY_WITH_KEYS : SLOWEST_RETRY_WITHOUT_KEYS;
            Duration backOff = outage == null ? slowest : Duration.ofSeconds(outage.attempts);
            delay = Collections.min(List.of(delay, slowest, backOff));
        }
        if (nextRefresh != null) {
            nextRefresh.cancel(false);
        }
        nextRefresh = fetcher.schedule(this::fetchNow, delay.toMillis(), TimeUnit.MILLISECONDS);
    }
}
