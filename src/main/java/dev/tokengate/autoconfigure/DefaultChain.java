package dev.tokengate.autoconfigure;

import static java.util.Objects.requireNonNull;

import jakarta.servlet.DispatcherType;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.ApplicationContext;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.core.convert.converter.Converter;
import org.springframework.http.HttpHeaders;
import org.springframework.security.authentication.AbstractAuthenticationToken;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.annotation.web.configurers.AuthorizeHttpRequestsConfigurer;
import org.springframework.security.oauth2.core.OAuth2AuthenticationException;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.server.resource.BearerTokenError;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.access.AccessDeniedHandler;
import org.springframework.security.web.context.RequestAttributeSecurityContextRepository;

/** The chain for whoever has written none: stateless, and every request needs a token. */
public final class DefaultChain {
    /** All that Spring's own entry point would leave of its work, once the refusal is completed. */
    static final AuthenticationEntryPoint BARE_CHALLENGE = (request, response, failure) -> {
        response.setStatus(
                failure instanceof OAuth2AuthenticationException known
                                && known.getError() instanceof BearerTokenError error
                        ? error.getHttpStatus().value()
                        : 401);
        response.setHeader(HttpHeaders.WWW_AUTHENTICATE, "Bearer");
    };

    private DefaultChain() {}

    /** With no chain to name them in, the application's beans are its way to choose a handler or a converter. */
    public static SecurityFilterChain build(
            HttpSecurity http,
            Customizer<AuthorizeHttpRequestsConfigurer<HttpSecurity>.AuthorizationManagerRequestMatcherRegistry>
                    rules) {
        ApplicationContext beans = http.getSharedObject(ApplicationContext.class);
        requireNonNull(http.getConfigurer(ChainConfigurer.class)).claimChain();
        ObjectProvider<Converter<Jwt, ? extends AbstractAuthenticationToken>> converters =
                beans.getBeanProvider(new ParameterizedTypeReference<>() {});
        return http.oauth2ResourceServer(server -> {
                    server.jwt(jwt -> converters.ifAvailable(jwt::jwtAuthenticationConverter));
                    server.authenticationEntryPoint(beans.getBeanProvider(AuthenticationEntryPoint.class)
                            .getIfAvailable(() -> BARE_CHALLENGE));
                    beans.getBeanProvider(AccessDeniedHandler.class).ifAvailable(server::accessDeniedHandler);
                })
                // A header needs no defence, and the cookie brings its own, which also covers the gateway routes.
                .csrf(AbstractHttpConfigurer::disable)
                .sessionManagement(AbstractHttpConfigurer::disable)
                .securityContext(
                        context -> context.securityContextRepository(new RequestAttributeSecurityContextRepository()))
                .requestCache(AbstractHttpConfigurer::disable)
                .logout(AbstractHttpConfigurer::disable)
                .authorizeHttpRequests(routes ->
                        routes.dispatcherTypeMatchers(DispatcherType.ERROR).permitAll())
                .authorizeHttpRequests(rules)
                .authorizeHttpRequests(routes -> routes.anyRequest().authenticated())
                .build();
    }
}
