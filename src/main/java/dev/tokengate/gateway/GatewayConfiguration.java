package dev.tokengate.gateway;

import dev.tokengate.credential.Credentials;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.binder.MeterBinder;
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
@Import({CurrentRules.class, GatewayCounters.class})
class GatewayConfiguration {
    @Bean
    FilterRegistrationBean<ForwardAuthFilter> tokengateForwardAuth(
            GatewayAuthorizer authorizer,
            Credentials credentials,
            Refusals refusals,
            Decisions decisions,
            GatewayCounters counters,
            Settings settings) {
        FilterRegistrationBean<ForwardAuthFilter> registration = new FilterRegistrationBean<>(
                new ForwardAuthFilter(authorizer, credentials, refusals, decisions, counters, settings));
        registration.setOrder(Ordered.HIGHEST_PRECEDENCE);
        return registration;
    }

    @ConditionalOnClass(MeterBinder.class)
    static class Meters {
        @Bean
        MeterBinder tokengateGatewayMetrics(GatewayCounters counters) {
            return registry -> {
                FunctionTimer.builder(
                                "tokengate.gateway",
                                counters,
                                GatewayCounters::calls,
                                GatewayCounters::nanos,
                                TimeUnit.NANOSECONDS)
                        .register(registry);
                counters.watchRules((id, byOutcome) -> byOutcome.forEach((outcome, count) -> FunctionCounter.builder(
                                "tokengate.rule.decisions", count, LongAdder::doubleValue)
                        .tags("rule", id, "outcome", outcome)
                        .register(registry)));
            };
        }
    }
}
