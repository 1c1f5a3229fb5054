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

/** The rules and their authorizer, for the routes under /auth and for the inspector. */
@Import({CurrentRules.class, RulesConfiguration.Monitoring.class})
public class RulesConfiguration {
    @Bean
    GatewayAuthorizer tokengateGatewayAuthorizer(
            Settings settings, CurrentRules rules, Resources resources, Authorizer authorizer) {
        return new GatewayAuthorizer(settings, () -> rules.state().value(), resources, authorizer);
    }

    @WhenSet("tokengate.routes-file")
    @ConditionalOnClass({HealthIndicator.class, MeterBinder.class})
    static class Monitoring {
        /** Always up: every node has the same bad file, and good rules still apply. The error itself is only logged. */
        @Bean
        HealthIndicator routesHealthIndicator(CurrentRules rules) {
            return () -> {
                Reloadable.State<RuleSet> state = rules.state();
                return Health.up()
                        .withDetail("rules", state.value().rules().size())
                        .withDetail("loadedAt", state.loadedAt().toString())
                        .withDetail("reloadFailing", state.failing())
                        .build();
            };
        }

        @Bean
        MeterBinder tokengateRoutesMetrics(CurrentRules rules) {
            return registry -> {
                Gauge.builder(
                                "tokengate.routes.reload.failing",
                                rules,
                                current -> current.state().failing() ? 1 : 0)
                        .register(registry);
                FunctionCounter.builder("tokengate.routes.reloads", rules, current ->
                                (double) current.state().reloads())
                        .tag("result", "success")
                        .register(registry);
                FunctionCounter.builder("tokengate.routes.reloads", rules, current ->
                                (double) current.state().failures())
                        .tag("result", "failure")
                        .register(registry);
            };
        }
    }
}
