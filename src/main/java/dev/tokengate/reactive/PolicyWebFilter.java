package dev.tokengate.reactive;

import dev.tokengate.access.Callers.Checked;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.VerifiedJwt;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.ReactiveSecurityContextHolder;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** The step after Spring's bearer filter. It checks a token that a session has kept, and counts the admission. */
record PolicyWebFilter(ReactiveCallers callers, ReactiveRefusals refusals, boolean hasOurDecoder) implements WebFilter {
    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        return ReactiveCallers.checkedIn(exchange) != null || OpenRoutes.isOpened(exchange)
                ? proceed(exchange, chain)
                : ReactiveCallers.authentication()
                        .flatMap(held -> check(held, exchange))
                        .doOnNext(checked -> exchange.getAttributes().put(Checked.ATTRIBUTE, checked))
                        .then(Mono.defer(() -> proceed(exchange, chain)));
    }

    private Mono<Checked> check(Authentication held, ServerWebExchange exchange) {
        return callers.tokenOf(held, exchange)
                .map(token -> new Checked(held, token, null))
                .onErrorResume(
                        Refusal.Carrier.class::isInstance,
                        refused -> Mono.just(new Checked(held, null, ((Refusal.Carrier) refused).refusal())));
    }

    private Mono<Void> proceed(ServerWebExchange exchange, WebFilterChain chain) {
        Checked checked = ReactiveCallers.checkedIn(exchange);
        VerifiedJwt token = checked == null ? null : checked.token();
        Refusal refusal = checked == null ? null : checked.refusal();
        if (token != null) {
            return chain.filter(exchange).doFinally(ended -> refusals.admit(exchange, token));
        }
        // Only an application with its own decoder keeps a session past the token's expiry, as on stock Spring.
        if (refusal == null || (!hasOurDecoder && refusal.reason() == Reason.TOKEN_EXPIRED)) {
            return chain.filter(exchange);
        }
        // The request goes on without the session's token, so that the user can sign in again.
        return refusal.reason().isOutage()
                ? refusals.write(exchange, refusal)
                : chain.filter(exchange).contextWrite(ReactiveSecurityContextHolder.withSecurityContext(Mono.empty()));
    }
}
