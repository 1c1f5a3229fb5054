package dev.tokengate.tenant;

import dev.tokengate.issuer.KeyStatus;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TokengateClock;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Clock;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;

@AutoConfiguration
class TenantConfiguration {
    @Bean
    Tenants tokengateTenants(Settings settings, @TokengateClock Clock clock) {
        return new Tenants(settings, clock);
    }

    /** No meter has a tenant as its label, since their number has no useful bound. */
    @ConditionalOnClass(MeterBinder.class)
    static class Meters {
        @Bean
        MeterBinder tokengateTenantMetrics(Tenants tenants) {
            return registry -> {
                Gauge.builder("tokengate.tenants.loaded", () -> tenants.count(any -> true))
                        .register(registry);
                Gauge.builder("tokengate.tenants.stale", () -> tenants.count(KeyStatus::stale))
                        .register(registry);
            };
        }
    }
}
