package dev.tokengate.issuer;

import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Starts the key refresh in the server, and shows its state to health checks and metrics. */
@Configuration(proxyBeanMethods = false)
class IssuerConfiguration {
    private static final Logger log = LoggerFactory.getLogger(IssuerConfiguration.class);

    @Bean
    IssuerClient issuerClient(Settings settings, TrustSettings trust) {
        return new IssuerClient(settings.http(), trust.sslBundle());
    }

    @Bean
    Issuers issuers(Settings settings, TrustSettings trust, IssuerClient client, Clock clock) {
        trust.issuers().stream()
                .filter(IssuerSettings::looksLikeOktaOrg)
                .forEach(org -> log.warn(
                        "{} has no /oauth2/<id>. If it is an Okta org server, its access tokens cannot be checked"
                                + " locally: use a custom authorization server, such as /oauth2/default.",
                        org.issuerUri()));
        Issuers issuers = new Issuers(settings, trust, client, clock);
        issuers.start();
        return issuers;
    }

    /** Only the main issuer decides readiness: an extra one that is down must not take every node out of service. */
    @Bean
    HealthIndicator issuerHealthIndicator(Issuers issuers) {
        return () -> {
            boolean ready = issuers.all().isEmpty()
                    || issuers.all().get(0).keys().status().usable();
            return (ready ? Health.up() : Health.down()).build();
        };
    }

    @Bean
    MeterBinder keyMetrics(Issuers issuers, Clock clock) {
        return registry -> {
            for (Issuer issuer : issuers.all()) {
                if (issuer.keys() instanceof RemoteKeys keys) {
                    for (boolean succeeded : List.of(true, false)) {
                        FunctionCounter.builder("tokengate.keys.fetches", keys, k -> (double) k.fetches(succeeded))
                                .tags("issuer", issuer.name(), "result", succeeded ? "success" : "failure")
                                .register(registry);
                    }
                    Gauge.builder("tokengate.keys.age", keys, k -> ageInSeconds(k, clock))
                            .baseUnit("seconds")
                            .tag("issuer", issuer.name())
                            .register(registry);
                }
            }
        };
    }

    private static double ageInSeconds(RemoteKeys keys, Clock clock) {
        Instant loaded = keys.status().lastRefresh();
        return loaded == null
                ? Double.NaN
                : Duration.between(loaded, clock.instant()).toMillis() / 1000.0;
    }
}
