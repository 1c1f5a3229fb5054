package example.host;

import com.nimbusds.jwt.proc.BadJWTException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.JwkSetUriJwtDecoderBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.authentication.AuthenticationManager;
import org.springframework.security.authentication.ProviderManager;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.annotation.web.configurers.AuthorizeHttpRequestsConfigurer;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.core.authorization.OAuth2AuthorizationManagers;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtClaimValidator;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtDecoders;
import org.springframework.security.oauth2.jwt.JwtValidators;
import org.springframework.security.oauth2.jwt.MappedJwtClaimSetConverter;
import org.springframework.security.oauth2.jwt.NimbusJwtDecoder;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationConverter;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationProvider;
import org.springframework.security.oauth2.server.resource.authentication.JwtGrantedAuthoritiesConverter;
import org.springframework.security.oauth2.server.resource.authentication.JwtIssuerAuthenticationManagerResolver;
import org.springframework.security.oauth2.server.resource.authentication.OpaqueTokenAuthenticationProvider;
import org.springframework.security.oauth2.server.resource.introspection.OpaqueTokenIntrospector;
import org.springframework.security.oauth2.server.resource.web.BearerTokenResolver;
import org.springframework.security.oauth2.server.resource.web.DefaultBearerTokenResolver;
import org.springframework.security.oauth2.server.resource.web.HeaderBearerTokenResolver;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** Ways to set up a resource server on stock Spring, with no line of ours. The settings test.issuer and test.keys name the issuer. */
public final class Setups {
    private Setups() {}

    /** It checks the issuer, and no audience. */
    public static NimbusJwtDecoder decoder(Environment settings) {
        NimbusJwtDecoder decoder = NimbusJwtDecoder.withJwkSetUri(settings.getProperty("test.keys"))
                .build();
        decoder.setJwtValidator(JwtValidators.createDefaultWithIssuer(settings.getProperty("test.issuer")));
        return decoder;
    }

    static void rules(AuthorizeHttpRequestsConfigurer<HttpSecurity>.AuthorizationManagerRequestMatcherRegistry routes) {
        routes.requestMatchers("/admin")
                .access(OAuth2AuthorizationManagers.hasScope("admin"))
                .anyRequest()
                .authenticated();
    }

    @RestController
    public static class Routes {
        @RequestMapping({"/any", "/admin"})
        String any() {
            return "in";
        }

        @GetMapping("/annotated")
        @PreAuthorize("hasAuthority('SCOPE_admin')")
        String annotated() {
            return "in";
        }
    }

    public static class Chain {
        @Bean
        SecurityFilterChain chain(HttpSecurity http) {

            return http.authorizeHttpRequests(Setups::rules)
                    .oauth2ResourceServer(server -> server.jwt(Customizer.withDefaults()))
                    .build();
        }
    }

    public static class OwnDecoder {
        @Bean
        JwtDecoder theirDecoder(Environment settings) {
            return decoder(settings);
        }
    }

    public static class DecoderByDiscovery {
        @Bean
        JwtDecoder theirDecoder(Environment settings) {
            return JwtDecoders.fromIssuerLocation(settings.getProperty("test.issuer"));
        }
    }

    public static class RenamedClaims {
        @Bean
        JwtDecoder theirDecoder(Environment settings) {
            NimbusJwtDecoder decoder = decoder(settings);
            decoder.setClaimSetConverter(
                    MappedJwtClaimSetConverter.withDefaults(Map.of("scp", scopes -> List.of("read"))));
            return decoder;
        }
    }

    public static class CustomizedBuilder {
        @Bean
        JwkSetUriJwtDecoderBuilderCustomizer theirCustomizer() {
            return builder ->
                    builder.jwtProcessorCustomizer(processor -> processor.setJWTClaimsSetVerifier((claims, context) -> {
                        if (claims.getClaim("tenant") == null) {
                            throw new BadJWTException("no tenant");
                        }
                    }));
        }
    }

    public static class Validator {
        @Bean
        OAuth2TokenValidator<Jwt> tenant() {
            return new JwtClaimValidator<String>("tenant", "acme"::equals);
        }
    }

    public static class OwnConverter {
        @Bean
        JwtAuthenticationConverter converter() {
            JwtGrantedAuthoritiesConverter authorities = new JwtGrantedAuthoritiesConverter();
            authorities.setAuthoritiesClaimName("permissions");
            JwtAuthenticationConverter converter = new JwtAuthenticationConverter();
            converter.setJwtGrantedAuthoritiesConverter(authorities);
            return converter;
        }
    }

    public static class OwnHeader {
        @Bean
        BearerTokenResolver resolver() {
            return new HeaderBearerTokenResolver("X-Token");
        }
    }

    public static class OwnKey {
        @Value("${spring.security.oauth2.resourceserver.jwt.key-value}")
        String key;
    }

    public static class BusinessClock {
        @Bean
        Clock clock() {
            return Clock.offset(Clock.systemUTC(), Duration.ofDays(-2));
        }
    }

    @EnableMethodSecurity
    public static class MethodRules {}

    public static class KeysInTheChain {
        @Bean
        SecurityFilterChain chain(HttpSecurity http, Environment settings) {

            return http.authorizeHttpRequests(Setups::rules)
                    .oauth2ResourceServer(server -> server.jwt(jwt -> jwt.jwkSetUri(settings.getProperty("test.keys"))))
                    .build();
        }
    }

    public static class ByIssuer {
        @Bean
        SecurityFilterChain chain(HttpSecurity http, Environment settings) {

            return http.authorizeHttpRequests(Setups::rules)
                    .oauth2ResourceServer(server -> server.authenticationManagerResolver(
                            JwtIssuerAuthenticationManagerResolver.fromTrustedIssuers(
                                    settings.getProperty("test.issuer"))))
                    .build();
        }
    }

    public static class ResolverWithoutAnonymous {
        @Bean
        SecurityFilterChain chain(HttpSecurity http, JwtDecoder decoder) {
            AuthenticationManager manager = new ProviderManager(new JwtAuthenticationProvider(decoder));
            return http.authorizeHttpRequests(Setups::rules)
                    .anonymous(AbstractHttpConfigurer::disable)
                    .oauth2ResourceServer(server -> server.authenticationManagerResolver(request -> manager))
                    .build();
        }
    }

    public static class JwtOrOpaque {
        @Bean
        SecurityFilterChain chain(HttpSecurity http, JwtDecoder decoder, OpaqueTokenIntrospector introspector) {
            AuthenticationManager signed = new ProviderManager(new JwtAuthenticationProvider(decoder));
            AuthenticationManager opaque = new ProviderManager(new OpaqueTokenAuthenticationProvider(introspector));
            return http.authorizeHttpRequests(Setups::rules)
                    .oauth2ResourceServer(server -> server.authenticationManagerResolver(
                            request -> request.getHeader("Authorization").contains(".") ? signed : opaque))
                    .build();
        }
    }

    public static class OpaqueChain {
        @Bean
        SecurityFilterChain chain(HttpSecurity http) {

            return http.authorizeHttpRequests(Setups::rules)
                    .oauth2ResourceServer(server -> server.opaqueToken(Customizer.withDefaults()))
                    .build();
        }
    }

    public static class SpringsDpop {
        @Bean
        SecurityFilterChain chain(HttpSecurity http) {

            return http.authorizeHttpRequests(Setups::rules)
                    .oauth2ResourceServer(
                            server -> server.jwt(Customizer.withDefaults()).dPoP(Customizer.withDefaults()))
                    .build();
        }
    }

    /** Its converter keeps no token. */
    public static class TokenInTheQuery {
        @Bean
        SecurityFilterChain chain(HttpSecurity http) {
            DefaultBearerTokenResolver resolver = new DefaultBearerTokenResolver();
            resolver.setAllowUriQueryParameter(true);
            return http.authorizeHttpRequests(Setups::rules)
                    .oauth2ResourceServer(server -> server.bearerTokenResolver(resolver)
                            .jwt(jwt -> jwt.jwtAuthenticationConverter(
                                    token -> UsernamePasswordAuthenticationToken.authenticated(
                                            token.getSubject(), null, List.of()))))
                    .build();
        }
    }

    public static class Sessions {
        @Bean
        SecurityFilterChain chain(HttpSecurity http) {

            return http.authorizeHttpRequests(Setups::rules)
                    .sessionManagement(sessions -> sessions.sessionCreationPolicy(SessionCreationPolicy.IF_REQUIRED))
                    .oauth2ResourceServer(server -> server.jwt(jwt -> jwt.jwtAuthenticationConverter(
                            token -> UsernamePasswordAuthenticationToken.authenticated(token, null, List.of()))))
                    .build();
        }
    }

    /** The resource server is added while the chain is being built. */
    public static class CustomDsl {
        @Bean
        SecurityFilterChain chain(HttpSecurity http, Environment settings) {

            return http.authorizeHttpRequests(Setups::rules)
                    .with(new Dsl(decoder(settings)))
                    .build();
        }
    }

    static class Dsl extends AbstractHttpConfigurer<Dsl, HttpSecurity> {
        private final JwtDecoder decoder;

        Dsl(JwtDecoder decoder) {
            this.decoder = decoder;
        }

        @Override
        public void init(HttpSecurity http) {
            http.oauth2ResourceServer(server -> server.jwt(jwt -> jwt.decoder(decoder)));
        }
    }

    public static class LoginOnly {
        @Bean
        SecurityFilterChain chain(HttpSecurity http) {

            return http.authorizeHttpRequests(Setups::rules)
                    .httpBasic(Customizer.withDefaults())
                    .build();
        }
    }
}
