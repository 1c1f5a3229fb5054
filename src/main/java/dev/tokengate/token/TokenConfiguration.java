package dev.tokengate.token;

import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.settings.Settings;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Clock;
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
                Introspection.of(settings, issuers.all(), http, clock));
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
