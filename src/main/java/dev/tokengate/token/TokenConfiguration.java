package dev.tokengate.token;

import dev.tokengate.issuer.ClientCredentials;
import dev.tokengate.issuer.Introspector;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.settings.Settings;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.net.URI;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Builds the server's decoder from the configured issuers, and from what other features add to it. */
@Configuration(proxyBeanMethods = false)
class TokenConfiguration {
    @Bean
    TokenCache tokenCache(Settings settings) {
        return new TokenCache(settings.cache().maxSize().toBytes());
    }

    @Bean
    TokenDecoder jwtDecoder(
            Settings settings,
            Issuers issuers,
            IssuerClient http,
            ObjectProvider<TrustedIssuer> local,
            ObjectProvider<RevokedTokens> denylist,
            TokenCache cache,
            Clock clock) {
        // Configured issuers come first, so that the local secret can never answer for one of them.
        List<TrustedIssuer> trusted = Stream.concat(issuers.all().stream().map(TrustedIssuer::of), local.stream())
                .toList();
        return new TokenDecoder(
                Policy.forAccessTokens(settings, trusted, denylist.getIfAvailable()),
                clock,
                cache,
                introspection(settings, issuers.all(), http, clock));
    }

    private static Introspection introspection(
            Settings settings, List<Issuer> issuers, IssuerClient http, Clock clock) {
        List<Introspection.Source> sources = new ArrayList<>();
        String clientId = settings.client().id();
        for (Issuer issuer : issuers) {
            // The client secret belongs to the main issuer's org, and must not be shown to a partner's.
            if (clientId != null && originOf(issuer).equals(originOf(issuers.get(0)))) {
                ClientCredentials credentials =
                        new ClientCredentials(clientId, settings.client().secret());
                Introspector introspector =
                        new Introspector(issuer.name(), http, credentials, settings.introspection(), clock);
                sources.add(new Introspection.Source(
                        TrustedIssuer.of(issuer),
                        introspector,
                        issuer.settings().looksLikeOktaOrg()));
            }
        }
        return new Introspection(settings.introspection().mode(), List.copyOf(sources));
    }

    private static URI originOf(Issuer issuer) {
        return URI.create(issuer.name()).resolve("/");
    }

    @Bean
    MeterBinder tokenCacheMetrics(TokenCache cache) {
        return registry -> {
            FunctionCounter.builder("tokengate.cache.requests", cache, TokenCache::hits)
                    .tag("result", "hit")
                    .register(registry);
            FunctionCounter.builder("tokengate.cache.requests", cache, TokenCache::misses)
                    .tag("result", "miss")
                    .register(registry);
            Gauge.builder("tokengate.cache.size", cache, TokenCache::bytes)
                    .baseUnit("bytes")
                    .register(registry);
        };
    }
}
