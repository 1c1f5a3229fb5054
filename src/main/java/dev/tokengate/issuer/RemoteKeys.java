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
        static final State UNFETCHED = new State(List.of(), null, null);

        boolean isTrusted() {
            return loadedAt != null && (outage == null || !outage.keysExpire.isOver());
        }

        boolean isUsable() {
            return isTrusted() && !keys.stream().allMatch(VerificationKey::isWeak);
        }

        List<VerificationKey> withId(@Nullable String kid) throws IssuerException {
            if (!isTrusted()) {
                throw outage == null ? new IssuerException("no keys are loaded yet") : outage.cause;
            }
            return kid == null
                    ? keys
                    : keys.stream().filter(key -> kid.equals(key.id())).toList();
        }
    }

    final KeyRefresher refresher;
    private volatile State state = State.UNFETCHED;

    public RemoteKeys(KeyEndpoint endpoint, Settings.Keys settings, Clock clock) {
        this(endpoint, settings, clock, null);
    }

    /** @param sharedRoom for the keys of a tenant, where all tenants' requests wait; otherwise null */
    public RemoteKeys(KeyEndpoint endpoint, Settings.Keys settings, Clock clock, @Nullable WaitingRoom sharedRoom) {
        this.refresher = new KeyRefresher(endpoint, settings, clock, sharedRoom, next -> state = next);
    }

    @Override
    public List<VerificationKey> find(@Nullable String kid) throws IssuerException {
        State now = state;
        if (now.loadedAt == null && now.outage == null) {
            return refresher.awaitLatest().withId(kid);
        }
        List<VerificationKey> found = now.withId(kid);
        return found.isEmpty() && kid != null ? refresher.awaitKey(kid) : found;
    }

    @Override
    public boolean stillTrusts(VerificationKey key) {
        State now = state;
        return now.isTrusted() && now.keys.contains(key);
    }

    @Override
    public KeyStatus status() {
        State now = state;
        String error = now.outage == null ? null : now.outage.cause.getMessage();
        boolean stale = now.loadedAt != null && error != null;
        return new KeyStatus(KeyStatus.idsOf(now.keys), now.isUsable(), stale, now.loadedAt, error);
    }

    /** Begins the first fetch and returns at once. Without this call, the first token begins it. */
    public CompletionStage<?> start() {
        return refresher.latest();
    }

    public long fetches(boolean succeeded) {
        return (succeeded ? refresher.successes : refresher.failures).get();
    }

    @Override
    public void close() {
        refresher.close();
    }
}
