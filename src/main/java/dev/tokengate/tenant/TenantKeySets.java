package dev.tokengate.tenant;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import com.github.benmanes.caffeine.cache.RemovalCause;
import com.github.benmanes.caffeine.cache.Scheduler;
import dev.tokengate.issuer.Deadline;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.KeyEndpoint;
import dev.tokengate.issuer.KeySource;
import dev.tokengate.issuer.KeyStatus;
import dev.tokengate.issuer.RateLimit;
import dev.tokengate.issuer.RemoteKeys;
import dev.tokengate.issuer.WaitingRoom;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.IssuerTemplate;
import dev.tokengate.settings.Settings;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The key sets of one template's tenants, each fetched at first use and dropped when idle. Anyone can put any name into
 * {@code iss}, so a tenant gets a place beside the loaded ones only when the issuer has answered with its keys.
 */
final class TenantKeySets implements AutoCloseable {
    private static final Duration IDLE = Duration.ofHours(1);
    private static final Duration RETRY_AFTER = Duration.ofSeconds(5);
    private static final int MAX_REMEMBERED_NAMES = 100_000;
    private static final int FAILED_LOOKUPS_AT_ONCE = 100;
    private static final int LOOKUPS_PER_MINUTE = 120;

    private final Issuer template;
    private final Settings.Keys settings;
    private final Clock clock;
    private final WaitingRoom waitingRoom = new WaitingRoom();
    private final RateLimit failedLookups;

    /** For a {@code jwk-set-uri} that answers with keys whatever the name, so that no lookup fails. */
    private final RateLimit allLookups;

    private final Cache<String, RemoteKeys> loaded;

    /** Running and failed lookups. A failed one is closed, and answers each token with the cause until it expires. */
    private final Cache<String, RemoteKeys> lookups;

    /** Tenants that had keys once. A flood must not keep them from coming back after an idle time. */
    private final Cache<String, Boolean> confirmed =
            Caffeine.newBuilder().maximumSize(MAX_REMEMBERED_NAMES).build();

    TenantKeySets(Issuer template, Settings.Keys settings, Clock clock) {
        this.template = template;
        this.settings = settings;
        this.clock = clock;
        this.failedLookups = new RateLimit(FAILED_LOOKUPS_AT_ONCE, LOOKUPS_PER_MINUTE, clock);
        this.allLookups = new RateLimit(IssuerTemplate.MAX_TENANTS, LOOKUPS_PER_MINUTE, clock);
        this.loaded = Caffeine.newBuilder()
                .maximumSize(IssuerTemplate.MAX_TENANTS)
                .expireAfterAccess(IDLE)
                .ticker(Deadline.tickerOf(clock))
                .scheduler(Scheduler.systemScheduler())
                .removalListener((@Nullable String tenant, @Nullable RemoteKeys keys, RemovalCause cause) ->
                        Objects.requireNonNull(keys).close())
                .build();
        this.lookups = Caffeine.newBuilder()
                .maximumSize(IssuerTemplate.MAX_TENANTS)
                .expireAfter(Expiry.writing(
                        (String tenant, RemoteKeys keys) -> keys.status().lastError() == null ? IDLE : RETRY_AFTER))
                .ticker(Deadline.tickerOf(clock))
                .build();
    }

    /** A view that stays valid while the tenant's keys come and go. */
    KeySource of(String tenant) {
        return new KeySource() {
            @Override
            public List<VerificationKey> find(@Nullable String kid) throws IssuerException {
                RemoteKeys keys = loaded.getIfPresent(tenant);
                return (keys != null ? keys : load(tenant)).find(kid);
            }

            @Override
            public boolean stillTrusts(VerificationKey key) {
                RemoteKeys keys = loaded.getIfPresent(tenant);
                return keys != null && keys.stillTrusts(key);
            }

            @Override
            public KeyStatus status() {
                RemoteKeys keys = loaded.getIfPresent(tenant);
                return keys != null ? keys.status() : new KeyStatus(List.of(), false, false, null, null);
            }
        };
    }

    /** Begins the fetch, and does not wait for it. */
    private synchronized RemoteKeys load(String tenant) throws IssuerException {
        // In this order, since a lookup is dropped only after its keys are among the loaded ones.
        RemoteKeys existing = lookups.getIfPresent(tenant);
        existing = existing != null ? existing : loaded.getIfPresent(tenant);
        if (existing != null) {
            return existing;
        }
        boolean mayBeInvented =
                IssuerTemplate.takesAnyTenant(template.settings()) && confirmed.getIfPresent(tenant) == null;
        if (mayBeInvented && !(failedLookups.tryUse() && allLookups.tryUse())) {
            throw new IssuerException("too many unknown tenants of " + template.name() + " were looked up just now");
        }
        KeyEndpoint endpoint = new KeyEndpoint(template.settings().forTenant(tenant), template.http());
        RemoteKeys keys = new RemoteKeys(endpoint, settings, clock, waitingRoom);
        lookups.put(tenant, keys);
        keys.start().thenRun(() -> settle(tenant, keys, mayBeInvented));
        return keys;
    }

    private void settle(String tenant, RemoteKeys keys, boolean wasCharged) {
        if (keys.status().lastRefresh() == null) {
            keys.close();
            lookups.put(tenant, keys);
            return;
        }
        loaded.put(tenant, keys);
        confirmed.put(tenant, true);
        lookups.invalidate(tenant);
        // Real tenants are free, so that all of them can return at once after a restart.
        if (wasCharged) {
            failedLookups.refund();
        }
    }

    Stream<KeyStatus> statuses() {
        return loaded.asMap().values().stream().map(RemoteKeys::status);
    }

    @Override
    public void close() {
        lookups.asMap().values().forEach(RemoteKeys::close);
        loaded.invalidateAll();
    }
}
