package dev.tokengate.reactive;

import static org.springframework.security.config.Customizer.withDefaults;

import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.token.RefusedException;
import java.util.Collections;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.context.NoOpServerSecurityContextRepository;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** The chain for whoever has written none: stateless, and every request needs a token. */
public final class DefaultWebChain {
    private DefaultWebChain() {}

    public static SecurityWebFilterChain build(ServerHttpSecurity http) {
        return http.oauth2ResourceServer(
                        server -> server.jwt(withDefaults()).bearerTokenConverter(DefaultWebChain::bearerTokenIn))
                // A header needs no defence.
                .csrf(ServerHttpSecurity.CsrfSpec::disable)
                .securityContextRepository(NoOpServerSecurityContextRepository.getInstance())
                .requestCache(ServerHttpSecurity.RequestCacheSpec::disable)
                .logout(ServerHttpSecurity.LogoutSpec::disable)
                .authorizeExchange(routes -> routes.anyExchange().authenticated())
                .build();
    }

    /** Leaves the token's text to the checks, which name a mistake in it more exactly than Spring's pattern does. */
    private static Mono<Authentication> bearerTokenIn(ServerWebExchange exchange) {
        try {
            AuthorizationHeader header = headerOf(exchange);
            return header != null && header.hasScheme("Bearer")
                    ? Mono.just(new BearerTokenAuthenticationToken(header.tokenAfter("Bearer")))
                    : Mono.empty();
        } catch (RefusedException e) {
            return Mono.error(new InvalidBearerTokenException(e.refusal().detail(), e));
        }
    }

    static @Nullable AuthorizationHeader headerOf(ServerWebExchange exchange) {
        return AuthorizationHeader.among(
                Collections.enumeration(exchange.getRequest().getHeaders().getOrEmpty(HttpHeaders.AUTHORIZATION)));
    }
}
