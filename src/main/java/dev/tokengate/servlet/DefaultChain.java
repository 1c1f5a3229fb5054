package dev.tokengate.servlet;

import dev.tokengate.resource.Resources;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.ApplicationContext;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.core.convert.converter.Converter;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.security.authentication.AbstractAuthenticationToken;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.oauth2.core.OAuth2AuthenticationException;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.server.resource.BearerTokenError;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.access.AccessDeniedHandler;
import org.springframework.security.web.authentication.preauth.x509.X509AuthenticationFilter;
import org.springframework.security.web.context.RequestAttributeSecurityContextRepository;
import org.springframework.web.filter.CorsFilter;

/** The chain for whoever has written none: stateless, and every request needs a token. */
public final class DefaultChain {
    /** Cheaper than Spring's entry point, whose challenge would be replaced when the refusal is completed. */
    private static final AuthenticationEntryPoint BARE_CHALLENGE = (request, response, failure) -> {
        HttpStatus status = failure instanceof OAuth2AuthenticationException known
                        && known.getError() instanceof BearerTokenError error
                ? error.getHttpStatus()
                : HttpStatus.UNAUTHORIZED;
        response.setStatus(status.value());
        response.setHeader(HttpHeaders.WWW_AUTHENTICATE, "Bearer");
    };

    private DefaultChain() {}

    /** With no chain to name them in, the application's beans are its way to choose a handler or a converter. */
    public static SecurityFilterChain build(HttpSecurity http) {
        ApplicationContext beans = http.getSharedObject(ApplicationContext.class);

        ObjectProvider<Converter<Jwt, ? extends AbstractAuthenticationToken>> converters =
                beans.getBeanProvider(new ParameterizedTypeReference<>() {});
        Filter metadata = new MetadataFilter(beans, true);
        Filter ownMetadata = (request, response, chain) -> {
            if (((HttpServletRequest) request).getRequestURI().contains(Resources.METADATA_PATH)) {
                metadata.doFilter(request, response, chain);
            } else {
                chain.doFilter(request, response);
            }
        };
        return http.oauth2ResourceServer(server -> {
                    server.jwt(jwt -> converters.ifUnique(jwt::jwtAuthenticationConverter));
                    server.authenticationEntryPoint(beans.getBeanProvider(AuthenticationEntryPoint.class)
                            .getIfUnique(() -> BARE_CHALLENGE));
                    beans.getBeanProvider(AccessDeniedHandler.class).ifUnique(server::accessDeniedHandler);
                })
                .cors(AbstractHttpConfigurer::disable)
                .addFilter(new Cors(new CorsSources(beans)))
                // Ahead of Spring's own, which names no issuer.
                .addFilterBefore(ownMetadata, X509AuthenticationFilter.class)
                // A header needs no defence, and the cookie brings its own, which also covers the gateway routes.
                .csrf(AbstractHttpConfigurer::disable)
                .sessionManagement(AbstractHttpConfigurer::disable)
                .securityContext(
                        context -> context.securityContextRepository(new RequestAttributeSecurityContextRepository()))
                .requestCache(AbstractHttpConfigurer::disable)
                .logout(AbstractHttpConfigurer::disable)
                .authorizeHttpRequests(routes -> routes.dispatcherTypeMatchers(DispatcherType.ERROR)
                        .permitAll()
                        .anyRequest()
                        .authenticated())
                .build();
    }

    /** A type of its own, by which it is told from CORS settings of the application's. */
    static final class Cors extends CorsFilter {
        Cors(CorsSources origins) {
            super(request -> request.getHeader(HttpHeaders.ORIGIN) == null
                    ? origins.configured
                    : origins.getCorsConfiguration(request));
        }
    }
}
