package example.host;

import static org.springframework.security.config.Customizer.withDefaults;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.reactive.JwkSetUriReactiveJwtDecoderBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.authorization.AuthorizationResult;
import org.springframework.security.authorization.ReactiveAuthorizationManager;
import org.springframework.security.config.web.server.SecurityWebFiltersOrder;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.jose.jws.SignatureAlgorithm;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.NimbusReactiveJwtDecoder;
import org.springframework.security.oauth2.jwt.ReactiveJwtDecoder;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.oauth2.server.resource.authentication.JwtIssuerReactiveAuthenticationManagerResolver;
import org.springframework.security.oauth2.server.resource.authentication.JwtReactiveAuthenticationManager;
import org.springframework.security.oauth2.server.resource.web.server.BearerTokenServerAuthenticationEntryPoint;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.authentication.AuthenticationWebFilter;
import org.springframework.security.web.server.authentication.ServerAuthenticationEntryPointFailureHandler;
import org.springframework.security.web.server.authorization.AuthorizationWebFilter;
import org.springframework.security.web.server.context.WebSessionServerSecurityContextRepository;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import reactor.core.publisher.Mono;

/** Ways in which WebFlux applications set up Spring Security. */
public final class FluxSetups {
    private FluxSetups() {}

    private static ServerHttpSecurity rules(ServerHttpSecurity http) {
        return http.authorizeExchange(routes -> routes.pathMatchers("/admin", "/pages/admin")
                .hasAuthority("SCOPE_admin")
                .anyExchange()
                .authenticated());
    }

    @RestController
    public static class Routes {
        @GetMapping({"/any", "/admin"})
        String any() {
            return "ok";
        }
    }

    public static class Chain {
        @Bean
        SecurityWebFilterChain chain(ServerHttpSecurity http) {
            return rules(http)
                    .oauth2ResourceServer(server -> server.jwt(withDefaults()))
                    .build();
        }
    }

    @AutoConfiguration(
            beforeName =
                    "org.springframework.boot.security.oauth2.server.resource.autoconfigure.reactive.ReactiveOAuth2ResourceServerAutoConfiguration")
    public static class StartersCustomizer {
        @Bean
        JwkSetUriReactiveJwtDecoderBuilderCustomizer algorithms() {
            return builder -> builder.jwsAlgorithm(SignatureAlgorithm.RS256);
        }
    }

    public static class OwnDecoder {
        @Bean
        ReactiveJwtDecoder decoder(@Value("${test.keys}") String keys) {
            return NimbusReactiveJwtDecoder.withJwkSetUri(keys).build();
        }
    }

    public static class InjectsJwtDecoder {
        InjectsJwtDecoder(JwtDecoder decoder) {}
    }

    public static class ByIssuer {
        @Bean
        SecurityWebFilterChain chain(ServerHttpSecurity http, @Value("${test.issuer}") String issuer) {
            return rules(http)
                    .oauth2ResourceServer(server -> server.authenticationManagerResolver(
                            JwtIssuerReactiveAuthenticationManagerResolver.fromTrustedIssuers(issuer)))
                    .build();
        }
    }

    /** Without the DSL: the token is in a header of its own, and the session keeps it. */
    public static class Sessions {
        @Bean
        SecurityWebFilterChain chain(ServerHttpSecurity http, ReactiveJwtDecoder decoder) {
            AuthenticationWebFilter filter = new AuthenticationWebFilter(new JwtReactiveAuthenticationManager(decoder));
            filter.setServerAuthenticationConverter(exchange -> Mono.justOrEmpty(
                            exchange.getRequest().getHeaders().getFirst("X-Token"))
                    .map(BearerTokenAuthenticationToken::new));
            filter.setSecurityContextRepository(new WebSessionServerSecurityContextRepository());
            filter.setAuthenticationSuccessHandler((web, caller) -> {
                web.getExchange().getResponse().getHeaders().set("X-Signed-In", caller.getName());
                return web.getChain().filter(web.getExchange());
            });
            BearerTokenServerAuthenticationEntryPoint entryPoint = new BearerTokenServerAuthenticationEntryPoint();
            filter.setAuthenticationFailureHandler(new ServerAuthenticationEntryPointFailureHandler(entryPoint));
            return rules(http)
                    .addFilterAt(filter, SecurityWebFiltersOrder.AUTHENTICATION)
                    .exceptionHandling(errors -> errors.authenticationEntryPoint(entryPoint))
                    .build();
        }
    }

    /** A rule that refuses only in the method that Spring's filter calls. */
    public static class OwnVerification {
        @Bean
        SecurityWebFilterChain chain(ServerHttpSecurity http) {
            ReactiveAuthorizationManager<ServerWebExchange> rule = new ReactiveAuthorizationManager<>() {
                @Override
                public Mono<AuthorizationResult> authorize(Mono<Authentication> caller, ServerWebExchange exchange) {
                    return Mono.just(new AuthorizationDecision(true));
                }

                @Override
                public Mono<Void> verify(Mono<Authentication> caller, ServerWebExchange exchange) {
                    return exchange.getRequest().getPath().value().equals("/admin")
                            ? Mono.error(new AccessDeniedException("Closed"))
                            : Mono.empty();
                }
            };
            return rules(http)
                    .oauth2ResourceServer(server -> server.jwt(withDefaults()))
                    .addFilterAfter(new AuthorizationWebFilter(rule), SecurityWebFiltersOrder.AUTHORIZATION)
                    .build();
        }
    }

    public static class LoginOnly {
        @Bean
        SecurityWebFilterChain chain(ServerHttpSecurity http) {
            return rules(http).build();
        }
    }

    @RestControllerAdvice
    public static class CatchAll {
        @ExceptionHandler
        ResponseEntity<String> any(Exception failure) {
            return ResponseEntity.status(500).body("caught");
        }
    }

    /** Turns a public path into a protected one, after the chain has let it in. */
    public static class Rewriting {
        @Bean
        WebFilter rewriting() {
            return (exchange, chain) -> chain.filter(
                    exchange.getRequest().getPath().value().equals("/pages/moved")
                            ? exchange.mutate()
                                    .request(request -> request.path("/pages/secret"))
                                    .build()
                            : exchange);
        }
    }
}
