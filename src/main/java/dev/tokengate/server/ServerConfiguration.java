package dev.tokengate.server;

import dev.tokengate.issuer.Issuers;
import dev.tokengate.mvc.Endpoints;
import dev.tokengate.refusal.Refusals;
import org.apache.catalina.connector.Connector;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.tomcat.ConfigurableTomcatWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.boot.webmvc.actuate.endpoint.web.WebMvcEndpointHandlerMapping;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.web.servlet.function.RouterFunction;

/** What the server changes in Tomcat, and what it tells health checks. */
@AutoConfiguration(
        afterName = {"dev.tokengate.gateway.GatewayConfiguration", "dev.tokengate.inspector.InspectorConfiguration"})
@Conditional(ServerEnvironment.InServer.class)
class ServerConfiguration {
    /** Last, so that Spring Boot has added its own valve by then: the innermost one writes the page. */
    @Bean
    @Order(Ordered.LOWEST_PRECEDENCE)
    static WebServerFactoryCustomizer<ConfigurableTomcatWebServerFactory> tomcatCustomizer(
            ObjectProvider<Refusals> refusals) {
        return factory -> {
            factory.addContextCustomizers(
                    context -> context.getParent().getPipeline().addValve(new ContainerErrors(refusals::getObject)));
            factory.addConnectorCustomizers(ServerConfiguration::takeAnyRequestLine);
        };
    }

    /**
     * Envoy sends the client's own request line, so Tomcat must let through what a backend might accept and leave
     * the decision to the rules. On this server's own routes, Spring Security's firewall still refuses the dangerous ones.
     */
    private static void takeAnyRequestLine(Connector connector) {
        connector.setAllowTrace(true);
        connector.setEncodedSolidusHandling("passthrough");
        connector.setEncodedReverseSolidusHandling("passthrough");
        connector.setProperty("relaxedPathChars", "[]^`{|}");
        connector.setProperty("relaxedQueryChars", "\"<>[\\]^`{|}");
    }

    /** Only the main issuer decides readiness: an extra one that is down must not take every node out of service. */
    @Bean
    HealthIndicator issuerHealthIndicator(Issuers issuers) {
        return () -> {
            boolean ready = issuers.all().isEmpty()
                    || issuers.all().get(0).keys().status().usable();
            return (ready ? Health.up() : Health.down()).build();
        };
    }

    /** The readiness group names it, so it exists without a store too. */
    @Bean
    @ConditionalOnProperty(name = "tokengate.revocation.store", havingValue = "none")
    HealthIndicator denylistHealthIndicator() {
        return () -> Health.up().build();
    }

    /** Likewise without a routes file. */
    @Bean
    @ConditionalOnMissingBean(name = "routesHealthIndicator")
    HealthIndicator routesHealthIndicator() {
        return () -> Health.up().build();
    }

    /**
     * Spring MVC asks the actuator's mapping first, which then tries each of its routes on every request. Where no
     * route of a controller could match the actuator's paths, the order makes no difference but that.
     */
    @Bean
    static SmartInitializingSingleton controllersBeforeActuator(ListableBeanFactory beans, Environment environment) {
        return () -> {
            String base = environment.getProperty("management.endpoints.web.base-path", "/actuator");
            boolean apart = base.matches("/\\w+")
                    && beans.getBeanNamesForType(RouterFunction.class).length == 0
                    && beans.getBeanProvider(Endpoints.class).stream()
                            .flatMap(Endpoints::all)
                            .flatMap(route -> route.getKey().getPatternValues().stream())
                            .allMatch(path -> path.matches("/[\\w.-]+(/.*)?") && !path.startsWith(base));
            if (apart) {
                beans.getBeanProvider(WebMvcEndpointHandlerMapping.class).forEach(actuator -> actuator.setOrder(1));
            }
        };
    }
}
