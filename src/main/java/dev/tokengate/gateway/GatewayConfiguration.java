package dev.tokengate.gateway;

import dev.tokengate.access.Gate;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.settings.Settings;
import org.springframework.boot.tomcat.ConfigurableTomcatWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.Ordered;

@Configuration(proxyBeanMethods = false)
class GatewayConfiguration {
    @Bean
    Routes routes(Settings settings) {
        return new Routes(settings.routes());
    }

    @Bean
    FilterRegistrationBean<ForwardAuthFilter> forwardAuth(
            Routes routes, Gate gate, Refusals refusals, Decisions decisions) {
        FilterRegistrationBean<ForwardAuthFilter> registration =
                new FilterRegistrationBean<>(new ForwardAuthFilter(routes, gate, refusals, decisions));
        registration.setOrder(Ordered.HIGHEST_PRECEDENCE);
        return registration;
    }

    /**
     * Envoy sends the client's own request line, so Tomcat must let through what a backend might accept and leave
     * the judging to the rules. On this server's own routes, Spring Security's firewall still refuses the dangerous ones.
     */
    @Bean
    WebServerFactoryCustomizer<ConfigurableTomcatWebServerFactory> anyRequestLine() {
        return factory -> factory.addConnectorCustomizers(connector -> {
            connector.setAllowTrace(true);
            connector.setEncodedSolidusHandling("passthrough");
            connector.setEncodedReverseSolidusHandling("passthrough");
            connector.setProperty("relaxedPathChars", "[]^`{|}");
            connector.setProperty("relaxedQueryChars", "\"<>[\\]^`{|}");
        });
    }
}
