package dev.tokengate.tenant;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.KeySource;
import dev.tokengate.issuer.KeyStatus;
import dev.tokengate.settings.IssuerTemplate;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.IssuerTemplates;
import dev.tokengate.token.TrustedIssuer;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Finds the tenant that a token's {@code iss} names. That fetches nothing: the key check does, later. */
public final class Tenants implements IssuerTemplates, AutoCloseable {
    private final Settings.Keys settings;
    private final Clock clock;
    private final List<TenantKeySets> keySets = new CopyOnWriteArrayList<>();

    public Tenants(Settings settings, Clock clock) {
        this.settings = settings.keys();
        this.clock = clock;
    }

    @Override
    public TrustedIssuer trust(Issuer issuer) {
        if (!issuer.settings().isTemplate()) {
            return TrustedIssuer.of(issuer);
        }
        Function<String, KeySource> keysOf = keySetsOf(issuer);
        // These hold no keys, so invented tenants that push out a real one cost it no fetch.
        Cache<String, @Nullable TrustedIssuer> resolved = Caffeine.newBuilder()
                .maximumSize(IssuerTemplate.MAX_TENANTS)
                .executor(Runnable::run)
                .build();
        return TrustedIssuer.ofTemplate(
                issuer,
                iss -> resolved.get(iss, name -> {
                    String tenant = IssuerTemplate.tenantOf(issuer.settings(), name);
                    return tenant == null ? null : TrustedIssuer.ofTenant(issuer, tenant, keysOf.apply(tenant));
                }));
    }

    private Function<String, KeySource> keySetsOf(Issuer template) {
        if (!template.settings().hasKeysPerTenant()) {
            return tenant -> template.keys();
        }
        TenantKeySets own = new TenantKeySets(template, settings, clock);
        keySets.add(own);
        return own::of;
    }

    /** Counts the tenants whose own keys are held. */
    long count(Predicate<KeyStatus> which) {
        return keySets.stream().flatMap(TenantKeySets::statuses).filter(which).count();
    }

    @Override
    public void close() {
        keySets.forEach(TenantKeySets::close);
    }
}
