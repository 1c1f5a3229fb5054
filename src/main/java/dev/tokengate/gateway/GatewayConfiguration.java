package dev.tokengate.gateway;

import dev.tokengate.autoconfigure.Origins;
import dev.tokengate.credential.Credentials;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.Ordered;

@AutoConfiguration
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@WhenSet("tokengate.gateway.enabled")
@Import({RulesConfiguration.class, Traffic.class})
class GatewayConfiguration {
    @Bean
    FilterRegistrationBean<ForwardAuthFilter> tokengateForwardAuth(
            Checkpoint checkpoint,
            Credentials credentials,
            Refusals refusals,
            Decisions decisions,
            Traffic traffic,
            Settings settings) {
        FilterRegistrationBean<ForwardAuthFilter> registration = new FilterRegistrationBean<>(
                new ForwardAuthFilter(checkpoint, credentials, refusals, decisions, traffic, Origins.of(settings)));
        registration.setOrder(Ordered.HIGHEST_PRECEDENCE);
        return registration;
    }

    @ConditionalOnClass(MeterBinder.class)
    static class Meters {
        @Bean
        MeterBinder tokengateGatewayMetrics(Traffic traffic) {
            return registry -> {
                FunctionTimer.builder(
                                "tokengate.gateway", traffic, Traffic::calls, Traffic::nanos, TimeUnit.NANOSECONDS)
                        .register(registry);
                traffic.watchRules((id, tally) -> Map.of(
                                "allowed",
                                tally.allowed(),
                                "refused",
                                tally.refused(),
                                "unavailable",
                                tally.unavailable())
                        .forEach((outcome, sum) -> FunctionCounter.builder(
                                        "tokengate.rule.decisions", sum, LongAdder::doubleValue)
                                .tags("rule", id, "outcome", outcome)
                                .register(registry)));
            };
        }
    }
}
