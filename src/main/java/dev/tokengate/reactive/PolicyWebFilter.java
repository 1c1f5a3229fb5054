package dev.tokengate.reactive;

import dev.tokengate.access.Checked;
import dev.tokengate.access.Denial;
import dev.tokengate.token.Refusal;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.ReactiveSecurityContextHolder;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** The step after Spring's bearer filter. It checks a token that a session has kept, and counts the admission. */
record PolicyWebFilter(ReactiveCallers callers, ReactiveRefusals refusals) implements WebFilter {
    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        if (exchange.getAttribute(Checked.ATTRIBUTE) instanceof Checked sent) {
            return proceed(exchange, chain, sent);
        }
        // On a public route too: its handler may ask Spring who is calling.
        return ReactiveCallers.authentication()
                .flatMap(held -> check(held, exchange))
                .singleOptional()
                .flatMap(held -> held.isPresent() ? proceed(exchange, chain, held.get()) : chain.filter(exchange));
    }

    private Mono<Checked> check(Authentication held, ServerWebExchange exchange) {
        return callers.tokenOf(held, exchange)
                .map(token -> new Checked(held, token, null))
                .onErrorResume(
                        Refusal.Carrier.class::isInstance,
                        refused -> Mono.just(new Checked(held, null, Denial.ourRefusal(refused))))
                .doOnNext(checked -> exchange.getAttributes().put(Checked.ATTRIBUTE, checked));
    }

    private Mono<Void> proceed(ServerWebExchange exchange, WebFilterChain chain, Checked checked) {
        Refusal refusal = checked.refusal();
        if (refusal == null) {
            return chain.filter(exchange).doFinally(ended -> refusals.admit(exchange, checked.token()));
        }
        if (refusal.reason().isOutage()) {
            return refusals.write(exchange, refusal);
        }
        // The request goes on without the session's token, so that the user can sign in again.
        return callers.policy().endsSession(refusal)
                ? chain.filter(exchange).contextWrite(ReactiveSecurityContextHolder.withSecurityContext(Mono.empty()))
                : chain.filter(exchange);
    }
}
