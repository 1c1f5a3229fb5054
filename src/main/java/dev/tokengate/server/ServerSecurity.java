package dev.tokengate.server;

import dev.tokengate.access.Endpoints;
import dev.tokengate.access.ServerRules;
import dev.tokengate.autoconfigure.DefaultChain;
import dev.tokengate.autoconfigure.WebAutoConfiguration;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.refusal.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.autoconfigure.web.server.ManagementPortType;
import org.springframework.boot.actuate.endpoint.web.PathMappedEndpoints;
import org.springframework.boot.actuate.endpoint.web.WebServerNamespace;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.health.actuate.endpoint.HealthEndpoint;
import org.springframework.boot.security.autoconfigure.actuate.web.servlet.EndpointRequest;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpMethod;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.WebSecurityCustomizer;
import org.springframework.security.config.observation.SecurityObservationSettings;
import org.springframework.security.web.DefaultSecurityFilterChain;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.firewall.HttpFirewall;
import org.springframework.security.web.firewall.RequestRejectedHandler;
import org.springframework.security.web.firewall.StrictHttpFirewall;
import org.springframework.security.web.servlet.util.matcher.PathPatternRequestMatcher;
import org.springframework.security.web.util.matcher.AnyRequestMatcher;
import org.springframework.security.web.util.matcher.OrRequestMatcher;
import org.springframework.security.web.util.matcher.RequestMatcher;
import org.springframework.util.function.SingletonSupplier;

/** The server's chain: the library's. The actuator's scopes hold in a user's chain too. */
@AutoConfiguration(before = WebAutoConfiguration.class)
@Conditional(ServerEnvironment.InServer.class)
@ConditionalOnWebApplication
class ServerSecurity {
    private static final String ONLY_CHAIN = "serverChain";

    @Bean
    ServerRules serverRules(Environment environment, ListableBeanFactory beans) {
        boolean ownPort = ManagementPortType.get(environment) == ManagementPortType.DIFFERENT;
        List<RequestMatcher> open = new ArrayList<>();
        open.add(ownPort ? EndpointRequest.to("health", "prometheus") : EndpointRequest.to("health"));
        // Boot's own matcher for these overlooks spring.mvc.servlet.path.
        Supplier<List<String>> probes =
                SingletonSupplier.of(() -> beans.getBeanProvider(PathMappedEndpoints.class).stream()
                        .flatMap(all -> all.getAdditionalPaths(WebServerNamespace.SERVER, HealthEndpoint.ID).stream())
                        .toList());
        open.add(request -> !probes.get().isEmpty() && probes.get().contains(PublicUrl.ownPath(request)));
        if (environment.getProperty("springdoc.swagger-ui.enabled", Boolean.class, false)) {
            String servlet =
                    environment.getProperty("spring.mvc.servlet.path", "").replaceFirst("/$", "");
            open.add(PathPatternRequestMatcher.pathPattern(HttpMethod.GET, servlet + "/swagger-ui/**"));
        }
        RequestMatcher isOpen = new OrRequestMatcher(open);
        RequestMatcher actuator = EndpointRequest.toAnyEndpoint();
        RequestMatcher metrics = EndpointRequest.to("prometheus", "metrics");
        return new ServerRules(
                isOpen,
                request -> !beans.containsBean(ONLY_CHAIN)
                        && beans.getBeanProvider(SecurityFilterChain.class).stream()
                                .anyMatch(chain -> chain.matches(request)),
                request -> {
                    if (!actuator.matches(request) || isOpen.matches(request)) {
                        return null;
                    }
                    return metrics.matches(request)
                            ? Endpoints.METRICS_SCOPE
                            : request.getMethod().equals("GET") ? "actuator:read" : "actuator:write";
                });
    }

    /** Not a bean beside theirs: Spring would order the two by chance, and refuses any chain after a catch-all. */
    @Bean
    WebSecurityCustomizer serverChainLast(
            ObjectProvider<SecurityFilterChain> chains, ObjectProvider<HttpSecurity> http, ServerRules rules) {
        return web -> {
            if (chains.stream().noneMatch(ServerSecurity::takesAll)) {
                web.addSecurityFilterChainBuilder(() -> serverChain(http.getObject(), rules));
            }
        };
    }

    private static boolean takesAll(SecurityFilterChain chain) {
        return chain instanceof DefaultSecurityFilterChain plain
                && plain.getRequestMatcher() instanceof AnyRequestMatcher;
    }

    @Bean(ONLY_CHAIN)
    @ConditionalOnMissingBean
    SecurityFilterChain serverChain(HttpSecurity http, ServerRules rules) {
        return DefaultChain.build(
                http, routes -> routes.requestMatchers(rules.open()).permitAll());
    }

    /** Tomcat has already refused control characters, and the token's own checks name the rest more exactly. */
    @Bean
    @ConditionalOnMissingBean
    HttpFirewall firewall() {
        StrictHttpFirewall firewall = new StrictHttpFirewall();
        firewall.setAllowedHeaderValues(value -> true);
        return firewall;
    }

    @Bean
    @ConditionalOnMissingBean
    RequestRejectedHandler requestRejectedHandler() {
        return (request, response, rejection) -> Problem.of(
                        400, "The request's method or path is not allowed. Is there a //, ; or .. in the path?")
                .writeTo(response);
    }

    /** Decisions are counted anyway; Spring's timers around each filter would only add cost. */
    @Bean
    @ConditionalOnMissingBean
    SecurityObservationSettings noSecurityObservations() {
        return SecurityObservationSettings.noObservations();
    }
}
