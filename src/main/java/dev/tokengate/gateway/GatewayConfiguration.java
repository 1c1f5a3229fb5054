package dev.tokengate.gateway;

import dev.tokengate.credential.Credentials;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.settings.WhenSet;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.Ordered;

@AutoConfiguration
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@WhenSet(WhenSet.Choice.GATEWAY)
@Import(Checkpoint.class)
class GatewayConfiguration {
    @Bean
    FilterRegistrationBean<ForwardAuthFilter> tokengateForwardAuth(
            Checkpoint checkpoint, Credentials credentials, Refusals refusals, Decisions decisions) {
        FilterRegistrationBean<ForwardAuthFilter> registration =
                new FilterRegistrationBean<>(new ForwardAuthFilter(checkpoint, credentials, refusals, decisions));
        registration.setOrder(Ordered.HIGHEST_PRECEDENCE);
        return registration;
    }
}
