package dev.tokengate.issuer;

import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.Settings;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * An issuer's published keys. {@link KeyRefresher} fetches them in the background. A request reads the latest result,
 * and waits for a fetch only when its key is not there.
 */
public final class RemoteKeys implements KeySource, AutoCloseable {
    /** @param keysExpire when the last good keys stop being trusted */
    record Outage(Deadline keysExpire, IssuerException cause, int attempts) {}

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
        this(endpoint, settings, clock, null);
    }

    /** @param sharedRoom for the keys of a tenant, where all tenants' requests wait; otherwise null */
    public RemoteKeys(KeyEndpoint endpoint, Settings.Keys settings, Clock clock, @Nullable WaitingRoom sharedRoom) {
        this.refresher = new KeyRefresher(endpoint, settings, clock, sharedRoom, () -> state, next -> state = next);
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
            throw after.outage.cause;
        }
        return found;
    }

    private static List<VerificationKey> keysWithId(@Nullable String kid, State state) throws IssuerException {
        if (!state.isTrusted()) {
            throw state.outage == null ? new IssuerException("no keys are loaded yet") : state.outage.cause;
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
    public CompletionStage<?> start() {
        return refresher.start();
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
