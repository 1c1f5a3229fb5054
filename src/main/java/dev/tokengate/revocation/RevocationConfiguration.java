package dev.tokengate.revocation;

import dev.tokengate.revocation.sqlite.SqliteFile;
import dev.tokengate.revocation.sqlite.SqliteStore;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.sql.SQLException;
import java.time.Clock;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The denylist with its default store, and its state for health checks and metrics. */
@Configuration(proxyBeanMethods = false)
class RevocationConfiguration {
    @Bean
    Denylist denylist(Clock clock) {
        return new Denylist(clock);
    }

    @Bean
    @WhenSet(WhenSet.Choice.EMBEDDED_STORE)
    SqliteStore sqliteStore(Settings settings, Denylist denylist) throws SQLException {
        return new SqliteStore(settings.dataFile(SqliteFile.NAME), denylist);
    }

    /** Lag does not make a node unready: an outage of Redis would take all of them out of service at once. */
    @Bean
    HealthIndicator denylistHealthIndicator(Denylist denylist, Store store) {
        return () -> (denylist.isLoaded() ? Health.up() : Health.down())
                .withDetail("lagSeconds", lagInSeconds(store))
                .build();
    }

    @Bean
    MeterBinder denylistMetrics(Denylist denylist, Store store) {
        return registry -> {
            for (Kind kind : Kind.values()) {
                Gauge.builder("tokengate.denylist.entries", denylist, list -> list.size(kind))
                        .tag("kind", kind.code())
                        .register(registry);
            }
            Gauge.builder("tokengate.denylist.lag", store, RevocationConfiguration::lagInSeconds)
                    .baseUnit("seconds")
                    .register(registry);
        };
    }

    private static double lagInSeconds(Store store) {
        return store.lag().toMillis() / 1000.0;
    }
}
