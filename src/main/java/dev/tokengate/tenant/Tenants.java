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
import java.util.stream.Stream;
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
        Function<String, KeySource> keySetOf = keySetsOf(issuer);
        // These hold no keys, so invented tenants that push out a real one cost it no fetch.
        Cache<String, @Nullable TrustedIssuer> resolved = Caffeine.newBuilder()
                .maximumSize(IssuerTemplate.MAX_TENANTS)
                .executor(Runnable::run)
                .build();
        return TrustedIssuer.ofTemplate(issuer, iss -> resolved.get(iss, name -> resolve(issuer, name, keySetOf)));
    }

    private static @Nullable TrustedIssuer resolve(Issuer template, String iss, Function<String, KeySource> keySetOf) {
        String tenant = IssuerTemplate.tenantOf(template.settings(), iss);
        if (tenant == null) {
            return null;
        }
        KeySource keys = new TenantKeys(
                iss, tenant, keySetOf.apply(tenant), template.settings().hasKeysPerTenant());
        return TrustedIssuer.ofTenant(template, tenant, keys);
    }

    private Function<String, KeySource> keySetsOf(Issuer template) {
        if (!template.settings().hasKeysPerTenant()) {
            return tenant -> template.keys();
        }
        TenantKeySets own = new TenantKeySets(template, settings, clock);
        keySets.add(own);
        return own::of;
    }

    /** Of each tenant whose own keys are held. */
    Stream<KeyStatus> statuses() {
        return keySets.stream().flatMap(TenantKeySets::statuses);
    }

    @Override
    public void close() {
        keySets.forEach(TenantKeySets::close);
    }
}
