package dev.tokengate.gateway;

import dev.tokengate.reload.Reloadable;
import dev.tokengate.requirement.Authorizer;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;

/** The rules and their judge, for the gateway routes and for the inspector. */
@Import({RuleBook.class, RulesConfiguration.Monitoring.class})
public class RulesConfiguration {
    @Bean
    Checkpoint tokengateCheckpoint(Settings settings, RuleBook rules, Resources resources, Authorizer authorizer) {
        return new Checkpoint(settings, () -> rules.state().value(), resources, authorizer);
    }

    @WhenSet("tokengate.routes-file")
    @ConditionalOnClass({HealthIndicator.class, MeterBinder.class})
    static class Monitoring {
        /** Always up: every node has the same bad file, and good rules still apply. The fault itself is not for everyone. */
        @Bean
        HealthIndicator routesHealthIndicator(RuleBook rules) {
            return () -> {
                Reloadable.State<Routes> state = rules.state();
                return Health.up()
                        .withDetail("rules", state.value().settings().size())
                        .withDetail("loadedAt", state.loadedAt().toString())
                        .withDetail("reloadFailing", state.failing())
                        .build();
            };
        }

        @Bean
        MeterBinder tokengateRoutesMetrics(RuleBook rules) {
            return registry -> {
                Gauge.builder(
                                "tokengate.routes.reload.failing",
                                rules,
                                book -> book.state().failing() ? 1 : 0)
                        .register(registry);
                FunctionCounter.builder("tokengate.routes.reloads", rules, book ->
                                (double) book.state().reloads())
                        .tag("result", "success")
                        .register(registry);
                FunctionCounter.builder("tokengate.routes.reloads", rules, book ->
                                (double) book.state().failures())
                        .tag("result", "failure")
                        .register(registry);
            };
        }
    }
}
