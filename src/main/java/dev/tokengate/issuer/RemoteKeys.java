package dev.tokengate.issuer;

import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.Settings;
import java.net.URI;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An issuer's published keys. {@link KeyRefresher} fetches them in the background. A request reads the latest result,
 * and waits for a fetch only when its key is not there.
 */
public final class RemoteKeys implements KeySource, AutoCloseable {
    /** @param keysExpire when the last good keys stop being trusted */
    record Outage(Deadline keysExpire, String cause, int attempts) {}

    /** @param outage null while the latest fetch succeeded */
    record State(
            List<VerificationKey> keys,
            @Nullable Instant loadedAt,
            @Nullable Outage outage) {
        boolean isTrusted() {
            return loadedAt != null && (outage == null || !outage.keysExpire.isOver());
        }
    }

    private final KeyRefresher refresher;
    private volatile State state = new State(List.of(), null, null);

    public RemoteKeys(KeyEndpoint endpoint, Settings.Keys settings, Clock clock) {
        this.refresher = new KeyRefresher(endpoint, settings, clock, () -> state, next -> state = next);
    }

    public RemoteKeys(String issuer, URI keysUrl, IssuerClient client, Settings.Keys settings, Clock clock) {
        this(new KeyEndpoint(new Discovery(issuer, client), keysUrl.toString(), client), settings, clock);
    }

    public RemoteKeys(
            String issuer,
            @Nullable String keysUrl,
            String app,
            IssuerClient client,
            Settings.Keys settings,
            Clock clock) {
        this(
                new KeyEndpoint(new Discovery(issuer, client), keysUrl, url -> {
                    IssuerReply reply = client.get(URI.create(url + (url.getRawQuery() == null ? "?" : "&")
                            + "client_id=" + java.net.URLEncoder.encode(app, java.nio.charset.StandardCharsets.UTF_8)));
                    return reply.status() / 100 == 4 && reply.status() != 429 ? client.get(url) : reply;
                }),
                settings,
                clock);
    }

    @Override
    public List<VerificationKey> find(@Nullable String kid) throws IssuerException {
        State before = state;
        if (before.loadedAt == null && before.outage == null) {
            refresher.awaitFirstFetch();
        } else {
            List<VerificationKey> found = keysWithId(kid, before);
            if (!found.isEmpty() || kid == null) {
                return found;
            }
            refresher.awaitKey(kid);
        }
        State after = state;
        List<VerificationKey> found = keysWithId(kid, after);
        // While the issuer does not answer, an unknown key may be a new one: that is 503, not 401.
        if (found.isEmpty() && after.outage != null) {
            throw new IssuerException(after.outage.cause);
        }
        return found;
    }

    private static List<VerificationKey> keysWithId(@Nullable String kid, State state) throws IssuerException {
        if (!state.isTrusted()) {
            throw new IssuerException(state.outage == null ? "no keys are loaded yet" : state.outage.cause);
        }
        return kid == null
                ? state.keys
                : state.keys.stream().filter(key -> kid.equals(key.id())).toList();
    }

    @Override
    public boolean stillTrusts(VerificationKey key) {
        State current = state;
        return current.isTrusted() && current.keys.contains(key);
    }

    @Override
    public KeyStatus status() {
        return refresher.status();
    }

    /** Begins the first fetch and returns at once. Without this call, the first token begins it. */
    public void start() {
        refresher.start();
    }

    public long fetches(boolean succeeded) {
        return refresher.fetches(succeeded);
    }

    KeyEndpoint endpoint() {
        return refresher.endpoint();
    }

    @Override
    public void close() {
        refresher.close();
    }
}
