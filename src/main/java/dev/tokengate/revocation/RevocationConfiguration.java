package dev.tokengate.revocation;

import dev.tokengate.settings.WhenSet;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;

/** The denylist, its API, and its state for health checks and metrics. */
@AutoConfiguration
@WhenSet("tokengate.revocation.store=embedded|redis")
@Import({Denylist.class, Revocations.class, Sweeper.class})
class RevocationConfiguration {
    @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
    @Import({RevocationRequests.class, RevocationsController.class, TransferController.class, LogoutController.class})
    static class Api {}

    @ConditionalOnClass({HealthIndicator.class, MeterBinder.class})
    static class Monitoring {
        /** Lag does not make a node unready: an outage of Redis would take all of them out of service at once. */
        @Bean
        HealthIndicator denylistHealthIndicator(Denylist denylist, Store store) {
            return () -> (denylist.isLoaded() ? Health.up() : Health.down())
                    .withDetail("store", store.isUp() ? "up" : "down")
                    .withDetail("lagSeconds", lagInSeconds(store))
                    .build();
        }

        @Bean
        MeterBinder tokengateDenylistMetrics(Denylist denylist, Store store) {
            return registry -> {
                for (Kind kind : Kind.values()) {
                    Gauge.builder(
                                    "tokengate.denylist.entries",
                                    denylist,
                                    list -> list.table(kind).size())
                            .tag("kind", kind.code())
                            .register(registry);
                }
                Gauge.builder("tokengate.denylist.store.up", store, kept -> kept.isUp() ? 1 : 0)
                        .register(registry);
                Gauge.builder("tokengate.denylist.lag", store, Monitoring::lagInSeconds)
                        .baseUnit("seconds")
                        .register(registry);
            };
        }

        private static double lagInSeconds(Store store) {
            return store.lag().toMillis() / 1000.0;
        }
    }
}
