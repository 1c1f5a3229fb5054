package dev.tokengate.reactive;

import dev.tokengate.access.Checked;
import dev.tokengate.access.SpringFields;
import dev.tokengate.refusal.SpringFailures;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Refusal;
import org.jspecify.annotations.Nullable;
import org.springframework.security.authentication.AuthenticationServiceException;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.oauth2.core.OAuth2AuthenticationException;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.oauth2.server.resource.web.server.authentication.ServerBearerTokenAuthenticationConverter;
import org.springframework.security.web.server.WebFilterExchange;
import org.springframework.security.web.server.authentication.AuthenticationWebFilter;
import org.springframework.security.web.server.authentication.DelegatingServerAuthenticationConverter;
import org.springframework.security.web.server.authentication.ServerAuthenticationConverter;
import org.springframework.security.web.server.authentication.ServerAuthenticationFailureHandler;
import org.springframework.security.web.server.authentication.ServerAuthenticationSuccessHandler;
import org.springframework.security.web.server.context.ServerSecurityContextRepository;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import reactor.core.publisher.Mono;

/** The policy step, and the reasons for failures, set into Spring's bearer filter through its own setters. */
record BearerSteps(
        ServerAuthenticationConverter converter,
        ServerSecurityContextRepository contexts,
        ServerAuthenticationFailureHandler failures,
        ReactiveCallers callers,
        ReactiveRefusals refusals)
        implements ServerAuthenticationConverter, ServerSecurityContextRepository, ServerAuthenticationFailureHandler {
    /** The exchange's attribute that holds the token that Spring is authenticating. */
    private static final String SENT = BearerSteps.class.getName();

    private record Sent(String text, long startNanos) {}

    /** Spring has one class of filter for every kind of sign-in, and a converter of the application's may find a token. */
    static boolean mayAuthenticateTokens(WebFilter filter) {
        if (!(filter instanceof AuthenticationWebFilter)) {
            return false;
        }
        Object converter = SpringFields.read(filter, "authenticationConverter");
        return converter instanceof ServerBearerTokenAuthenticationConverter
                || !converter.getClass().getName().startsWith("org.springframework.security.")
                || converter instanceof DelegatingServerAuthenticationConverter;
    }

    static BearerSteps join(AuthenticationWebFilter springs, ReactiveCallers callers, ReactiveRefusals refusals) {
        BearerSteps steps = new BearerSteps(
                SpringFields.read(springs, "authenticationConverter"),
                SpringFields.read(springs, "securityContextRepository"),
                SpringFields.read(springs, "authenticationFailureHandler"),
                callers,
                refusals);
        springs.setServerAuthenticationConverter(steps);
        springs.setSecurityContextRepository(steps);
        springs.setAuthenticationFailureHandler(steps);
        // Spring calls the success handler while it assembles the Mono, which is before the policy step has run.
        ServerAuthenticationSuccessHandler success = SpringFields.read(springs, "authenticationSuccessHandler");
        springs.setAuthenticationSuccessHandler(
                (web, result) -> Mono.defer(() -> success.onAuthenticationSuccess(web, result)));
        return steps;
    }

    @Override
    public Mono<Authentication> convert(ServerWebExchange exchange) {
        exchange.getAttributes().remove(SENT);
        return OpenRoutes.isOpened(exchange)
                ? Mono.empty()
                : converter.convert(exchange).doOnNext(found -> {
                    if (found instanceof BearerTokenAuthenticationToken sent) {
                        exchange.getAttributes().put(SENT, new Sent(sent.getToken(), System.nanoTime()));
                    }
                });
    }

    /** Spring saves a context exactly when it has authenticated. A token that fails our policy is never saved. */
    @Override
    public Mono<Void> save(ServerWebExchange exchange, @Nullable SecurityContext context) {
        Authentication result = context == null ? null : context.getAuthentication();
        if (result == null || !(exchange.getAttribute(SENT) instanceof Sent sent)) {
            return contexts.save(exchange, context);
        }
        return callers.checkSent(result, sent.text, sent.startNanos, exchange)
                .onErrorMap(
                        Refusal.Carrier.class::isInstance,
                        refused -> new InvalidBearerTokenException(String.valueOf(refused.getMessage()), refused))
                .flatMap(token -> {
                    exchange.getAttributes().remove(SENT);
                    exchange.getAttributes().put(Checked.ATTRIBUTE, new Checked(result, token, null));
                    return contexts.save(exchange, context);
                });
    }

    @Override
    public Mono<SecurityContext> load(ServerWebExchange exchange) {
        return contexts.load(exchange);
    }

    @Override
    public Mono<Void> onAuthenticationFailure(WebFilterExchange web, AuthenticationException failure) {
        ServerWebExchange exchange = web.getExchange();
        // Spring's filter also catches what later filters and the handler throw.
        boolean isAboutToken = exchange.getAttribute(SENT) != null || failure instanceof OAuth2AuthenticationException;
        if (!isAboutToken || exchange.getResponse().isCommitted()) {
            return failures.onAuthenticationFailure(web, failure);
        }
        Refusal refusal = SpringFailures.explain(failure);
        return failure.getCause() instanceof CannotCheckException
                ? refusals.write(exchange, refusal)
                : failures.onAuthenticationFailure(
                                new WebFilterExchange(refusals.completing(exchange, refusal), web.getChain()), failure)
                        // Spring's own handler throws it again, which would end as a 500.
                        .onErrorResume(
                                AuthenticationServiceException.class, outage -> refusals.write(exchange, refusal));
    }
}
