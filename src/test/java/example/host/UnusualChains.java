package example.host;

import dev.tokengate.access.Requires;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.context.annotation.Bean;
import org.springframework.security.authentication.AuthenticationManager;
import org.springframework.security.authentication.ProviderManager;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.oauth2.jwt.BadJwtException;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationProvider;
import org.springframework.security.oauth2.server.resource.authentication.JwtGrantedAuthoritiesConverter;
import org.springframework.security.oauth2.server.resource.web.BearerTokenResolver;
import org.springframework.security.oauth2.server.resource.web.HeaderBearerTokenResolver;
import org.springframework.security.oauth2.server.resource.web.authentication.BearerTokenAuthenticationConverter;
import org.springframework.security.oauth2.server.resource.web.authentication.BearerTokenAuthenticationFilter;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.authentication.AuthenticationConverter;
import org.springframework.security.web.authentication.AuthenticationFilter;
import org.springframework.security.web.authentication.preauth.PreAuthenticatedAuthenticationToken;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Chains in which a token could pass unchecked, each under a path of its own. Each has /any, /rule and /requires. */
public class UnusualChains {
    @RestController
    public static class Routes {
        @GetMapping({"/*/any", "/*/rule"})
        String any() {
            return "in";
        }

        @GetMapping("/*/requires")
        @Requires("admin")
        String requires() {
            return "in";
        }
    }

    private static HttpSecurity under(String path, HttpSecurity http) {
        return http.securityMatcher("/" + path + "/**")
                .authorizeHttpRequests(routes -> routes.requestMatchers("/*/rule")
                        .hasAuthority("SCOPE_admin")
                        .anyRequest()
                        .authenticated())
                .oauth2ResourceServer(server -> server.jwt(Customizer.withDefaults()));
    }

    private static HttpSecurity withSessions(HttpSecurity http) {
        return http.sessionManagement(sessions -> sessions.sessionCreationPolicy(SessionCreationPolicy.IF_REQUIRED))
                .oauth2ResourceServer(server -> server.jwt(jwt ->
                        jwt.jwtAuthenticationConverter(token -> UsernamePasswordAuthenticationToken.authenticated(
                                token, null, new JwtGrantedAuthoritiesConverter().convert(token)))));
    }

    private static SecurityFilterChain decoding(HttpSecurity http, JwtDecoder decoder) {
        return http.oauth2ResourceServer(server -> server.jwt(jwt -> jwt.decoder(decoder)))
                .build();
    }

    private static SecurityFilterChain resolving(HttpSecurity http, BearerTokenResolver resolver) {
        return http.oauth2ResourceServer(server -> server.bearerTokenResolver(resolver))
                .build();
    }

    @Bean
    SecurityFilterChain api(HttpSecurity http) {
        return under("api", http).build();
    }

    @Bean
    SecurityFilterChain sessions(HttpSecurity http) {
        return withSessions(under("sessions", http))
                .oauth2ResourceServer(server ->
                        server.dPoP(dpop -> dpop.requestMatcher(request -> request.getHeader("DPoP") != null)))
                .build();
    }

    @Bean
    SecurityFilterChain rebuiltJwt(HttpSecurity http, JwtDecoder decoder) {
        return decoding(
                withSessions(under("rebuilt", http)),
                text -> Jwt.withTokenValue(text)
                        .header("alg", "none")
                        .claims(claims -> claims.putAll(decoder.decode(text).getClaims()))
                        .build());
    }

    @Bean
    SecurityFilterChain twoFilters(HttpSecurity http, JwtDecoder decoder) {
        BearerTokenAuthenticationFilter second =
                new BearerTokenAuthenticationFilter(new ProviderManager(new JwtAuthenticationProvider(decoder))) {};
        second.setBearerTokenResolver(new HeaderBearerTokenResolver("X-Token"));
        return under("two", http)
                .addFilterBefore(second, BearerTokenAuthenticationFilter.class)
                .build();
    }

    @Bean
    SecurityFilterChain cached(HttpSecurity http, JwtDecoder decoder) {
        Map<String, Jwt> cache = new ConcurrentHashMap<>();
        return decoding(under("cached", http), text -> cache.computeIfAbsent(text, decoder::decode));
    }

    @Bean
    SecurityFilterChain talkative(HttpSecurity http) {
        return decoding(under("talkative", http), text -> {
            throw new BadJwtException("Unknown token " + text);
        });
    }

    @Bean
    SecurityFilterChain query(HttpSecurity http) {
        return resolving(under("query", http), request -> request.getParameter("token"));
    }

    @Bean
    SecurityFilterChain tickets(HttpSecurity http) {
        Set<String> used = ConcurrentHashMap.newKeySet();
        return resolving(
                under("tickets", http).csrf(AbstractHttpConfigurer::disable),
                request -> used.add(request.getHeader("X-Token")) ? request.getHeader("X-Token") : null);
    }

    /** The token reaches the manager in an Authentication of the application's choice. */
    @Bean
    SecurityFilterChain wrapped(HttpSecurity http, JwtDecoder decoder) {
        AuthenticationManager manager = sent -> new ProviderManager(new JwtAuthenticationProvider(decoder))
                .authenticate(new BearerTokenAuthenticationToken(sent.getName()));
        AuthenticationConverter converter =
                request -> new PreAuthenticatedAuthenticationToken(request.getHeader("X-Token"), "");
        return http.securityMatcher("/wrapped/**")
                .authorizeHttpRequests(routes -> routes.anyRequest().authenticated())
                .addFilter(new BearerTokenAuthenticationFilter(manager, converter))
                .build();
    }

    /** Spring's general filter in place of its bearer filter. */
    @Bean
    SecurityFilterChain general(HttpSecurity http, JwtDecoder decoder) {
        AuthenticationFilter filter = new AuthenticationFilter(
                new ProviderManager(new JwtAuthenticationProvider(decoder)), new BearerTokenAuthenticationConverter());
        filter.setSuccessHandler((request, response, authentication) -> {});
        return http.securityMatcher("/general/**")
                .authorizeHttpRequests(routes -> routes.anyRequest().authenticated())
                .addFilterBefore(filter, BearerTokenAuthenticationFilter.class)
                .build();
    }

    /** The same, with the application's own way to find a token and to answer a failure. */
    @Bean
    SecurityFilterChain tailored(HttpSecurity http, JwtDecoder decoder) {
        AuthenticationFilter filter = new AuthenticationFilter(
                new ProviderManager(new JwtAuthenticationProvider(decoder)),
                request -> new BearerTokenAuthenticationToken(request.getHeader("X-Token")));
        filter.setSuccessHandler((request, response, authentication) -> {});
        filter.setFailureHandler((request, response, failure) -> response.setStatus(418));
        return http.securityMatcher("/tailored/**")
                .authorizeHttpRequests(routes -> routes.anyRequest().authenticated())
                .addFilterBefore(filter, BearerTokenAuthenticationFilter.class)
                .build();
    }
}
