package dev.tokengate.access;

import dev.tokengate.credential.TokenCookie;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Problem;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.DispatcherType;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.security.autoconfigure.actuate.web.servlet.EndpointRequest;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.HttpHeaders;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.observation.SecurityObservationSettings;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.context.RequestAttributeSecurityContextRepository;
import org.springframework.security.web.firewall.HttpFirewall;
import org.springframework.security.web.firewall.RequestRejectedHandler;
import org.springframework.security.web.firewall.StrictHttpFirewall;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.filter.CorsFilter;

/** Spring Security's filter chain: stateless, and closed unless a route says otherwise. */
@Configuration(proxyBeanMethods = false)
@EnableMethodSecurity
class SecurityConfiguration {
    @Bean
    SecurityFilterChain filterChain(
            HttpSecurity http,
            TokenFilter tokenFilter,
            PublicRoutes publicRoutes,
            Refusals refusals,
            Settings settings) {
        CorsConfiguration cors = cors(settings);
        return http.cors(configurer -> configurer.configurationSource(request -> cors))
                // The gate checks it for cookies, so that gateway routes are covered too. Headers need none.
                .csrf(AbstractHttpConfigurer::disable)
                .sessionManagement(AbstractHttpConfigurer::disable)
                .securityContext(
                        context -> context.securityContextRepository(new RequestAttributeSecurityContextRepository()))
                .requestCache(AbstractHttpConfigurer::disable)
                .logout(AbstractHttpConfigurer::disable)
                .addFilterAfter(tokenFilter, CorsFilter.class)
                .authorizeHttpRequests(routes -> routes.dispatcherTypeMatchers(DispatcherType.ERROR)
                        .permitAll()
                        .requestMatchers(publicRoutes)
                        .permitAll()
                        .requestMatchers(EndpointRequest.to("prometheus"))
                        .hasAuthority("SCOPE_" + Endpoints.METRICS_SCOPE)
                        .requestMatchers(EndpointRequest.toAnyEndpoint())
                        .denyAll()
                        .anyRequest()
                        .authenticated())
                .exceptionHandling(failures -> failures.authenticationEntryPoint(
                                (request, response, failure) -> refusals.write(
                                        request, response, new Refusal(Reason.TOKEN_MISSING, "This needs a token.")))
                        .accessDeniedHandler((request, response, denial) ->
                                refusals.write(request, response, DeniedBySpring.refusalFor(denial))))
                .build();
    }

    private static @Nullable CorsConfiguration cors(Settings settings) {
        List<String> origins = settings.cors().allowedOrigins();
        if (origins.isEmpty()) {
            return null;
        }
        CorsConfiguration cors = new CorsConfiguration();
        cors.setAllowedOrigins(origins);
        // Behind a proxy, Spring would take this server's own pages for another origin's.
        if (settings.publicUrl() != null) {
            cors.addAllowedOrigin(URI.create(settings.publicUrl()).resolve("/").toString());
        }
        cors.addAllowedMethod(CorsConfiguration.ALL);
        cors.addAllowedHeader(CorsConfiguration.ALL);
        cors.setExposedHeaders(List.of(
                HttpHeaders.WWW_AUTHENTICATE, HttpHeaders.RETRY_AFTER, "X-Auth-Reason", TokenCookie.CSRF_HEADER));
        cors.setAllowCredentials(settings.cookie().enabled() && !origins.contains(CorsConfiguration.ALL));
        cors.setMaxAge(Duration.ofHours(1));
        return cors;
    }

    @Bean
    TokenFilter tokenFilter(Gate gate, PublicRoutes publicRoutes, Refusals refusals, Decisions decisions) {
        return new TokenFilter(gate, publicRoutes, refusals, decisions);
    }

    /** Spring Boot would run the filter a second time, outside the chain. */
    @Bean
    FilterRegistrationBean<TokenFilter> tokenFilterOnlyInChain(TokenFilter tokenFilter) {
        FilterRegistrationBean<TokenFilter> registration = new FilterRegistrationBean<>(tokenFilter);
        registration.setEnabled(false);
        return registration;
    }

    /** Tomcat has already refused control characters, and the token's own checks name the rest more exactly. */
    @Bean
    HttpFirewall firewall() {
        StrictHttpFirewall firewall = new StrictHttpFirewall();
        firewall.setAllowedHeaderValues(value -> true);
        return firewall;
    }

    @Bean
    RequestRejectedHandler requestRejectedHandler() {
        return (request, response, rejection) -> Problem.of(
                        400, "The request's method or path is not allowed. Is there a //, ; or .. in the path?")
                .writeTo(response);
    }

    /** {@link Decisions} counts what matters; Spring's timers around each filter would only add cost. */
    @Bean
    SecurityObservationSettings noSecurityObservations() {
        return SecurityObservationSettings.noObservations();
    }
}
