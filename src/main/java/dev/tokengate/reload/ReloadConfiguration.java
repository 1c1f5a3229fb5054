package dev.tokengate.reload;

import dev.tokengate.settings.TokengateClock;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Clock;
import java.util.Map;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;

/** The reloader, and what it reports to an application that has health checks or Micrometer. */
@Import({ReloadConfiguration.HealthDetails.class, ReloadConfiguration.Meters.class})
public class ReloadConfiguration {
    @Bean
    Reloader tokengateReloader(@TokengateClock Clock clock) {
        return new Reloader(clock);
    }

    @ConditionalOnClass(HealthIndicator.class)
    static class HealthDetails {
        /** Always up: every node has the same bad file. The error stays in the log, since anyone may read this. */
        @Bean
        @ConditionalOnMissingBean(name = "fileReloadHealthIndicator")
        HealthIndicator fileReloadHealthIndicator(Reloader reloader) {
            return () -> {
                Health.Builder health = Health.up();
                for (Reloadable<?> value : reloader.watched()) {
                    Reloadable.State<?> state = value.state();
                    health.withDetail(
                            value.setting(),
                            Map.of("loadedAt", state.loadedAt().toString(), "reloadFailing", state.failing()));
                }
                return health.build();
            };
        }
    }

    @ConditionalOnClass(MeterBinder.class)
    public static class Meters {
        @Bean
        MeterBinder tokengateReloadMetrics(Reloader reloader) {
            return registry -> reloader.watched()
                    .forEach(
                            value -> register("tokengate.files", Tags.of("setting", value.setting()), value, registry));
        }

        public static void register(String prefix, Tags tags, Reloadable<?> value, MeterRegistry registry) {
            String reloads = prefix + ".reloads";
            registry.gauge(
                    prefix + ".reload.failing", tags, value, now -> now.state().failing() ? 1 : 0);
            registry.more().counter(reloads, tags.and("result", "success"), value, now ->
                    (double) now.state().reloads());
            registry.more().counter(reloads, tags.and("result", "failure"), value, now ->
                    (double) now.state().failures());
        }
    }
}
