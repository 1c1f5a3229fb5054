package dev.tokengate.server;

import dev.tokengate.credential.PublicUrl;
import dev.tokengate.lint.AnnotationLint;
import dev.tokengate.mvc.Endpoints;
import dev.tokengate.mvc.HandlerGuard;
import dev.tokengate.mvc.StrictHost;
import dev.tokengate.refusal.Problem;
import dev.tokengate.servlet.DefaultChain;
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

/** Where the server is stricter than the library. The actuator's scopes hold in a user's chain too. */
@AutoConfiguration
@Conditional(ServerEnvironment.InServer.class)
@ConditionalOnWebApplication
class ServerSecurity {
    private static final String METRICS_SCOPE = "metrics:read";
    private static final int BODY_KIBIBYTES = 64;

    @Bean
    static AnnotationLint.IncludeSprings lintSpringsAnnotations() {
        return new AnnotationLint.IncludeSprings();
    }

    @Bean
    UndeclaredHandlers undeclaredHandlers(Endpoints endpoints, HandlerGuard guard, ListableBeanFactory beans) {
        return new UndeclaredHandlers(endpoints, guard, beans);
    }

    @Bean
    StrictHost strictHost(Environment environment, ListableBeanFactory beans) {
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
        return new StrictHost(
                isOpen,
                // The API document exists only while springdoc is switched on.
                handler -> handler.getBeanType().getName().startsWith("org.springdoc."),
                request -> {
                    if (!actuator.matches(request) || isOpen.matches(request)) {
                        return null;
                    }
                    return metrics.matches(request)
                            ? METRICS_SCOPE
                            : request.getMethod().equals("GET") ? "actuator:read" : "actuator:write";
                },
                BODY_KIBIBYTES);
    }

    /** Not a bean beside theirs: Spring would order the two by chance, and refuses any chain after a catch-all. */
    @Bean
    WebSecurityCustomizer serverChainLast(
            ObjectProvider<SecurityFilterChain> chains, ObjectProvider<HttpSecurity> http) {
        return web -> {
            if (chains.stream().noneMatch(ServerSecurity::takesAll)) {
                web.addSecurityFilterChainBuilder(() -> DefaultChain.build(http.getObject()));
            }
        };
    }

    private static boolean takesAll(SecurityFilterChain chain) {
        return chain instanceof DefaultSecurityFilterChain plain
                && plain.getRequestMatcher() instanceof AnyRequestMatcher;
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
