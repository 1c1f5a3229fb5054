package dev.tokengate.reactive;

import dev.tokengate.access.Checked;
import dev.tokengate.access.Denial;
import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.token.Refusal;
import org.jspecify.annotations.Nullable;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.web.server.WebFilterExchange;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/**
 * Stands in for Spring's ExceptionTranslationWebFilter. It records the reason for a denial, and then lets that answer.
 *
 * @param springs null in a chain that authorizes nothing
 */
record DenialWebFilter(
        @Nullable WebFilter springs, BearerSteps bearer, ReactiveCallers callers, ReactiveRefusals refusals)
        implements WebFilter {
    /** The exchange's attribute that holds the filter of its chain. */
    static final String ATTRIBUTE = DenialWebFilter.class.getName();

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        exchange.getAttributes().put(ATTRIBUTE, this);
        return chain.filter(exchange).onErrorResume(failure -> answer(exchange, failure));
    }

    /** A failure that is no refusal goes where it would on stock Spring. */
    Mono<Void> answer(ServerWebExchange exchange, Throwable failure) {
        return explain(exchange, failure)
                .singleOptional()
                .flatMap(refusal ->
                        refusal.isPresent() ? answer(exchange, failure, refusal.get()) : translate(exchange, failure));
    }

    private Mono<Void> answer(ServerWebExchange exchange, Throwable failure, Refusal refusal) {
        if (springs == null || refusal.reason().isOutage() || failure instanceof Refusal.Carrier) {
            return refusals.write(exchange, refusal);
        }
        // A token that needs a step-up, say, goes to the entry point and not to the denied handler.
        return refusal.reason().oauthError() != null && refusal.reason().status() == 401
                ? bearer.onAuthenticationFailure(
                        new WebFilterExchange(exchange, same -> Mono.empty()),
                        new InvalidBearerTokenException(refusal.detail(), refusal.toException()))
                : translate(refusals.completing(exchange, refusal), failure);
    }

    private Mono<Void> translate(ServerWebExchange exchange, Throwable failure) {
        return springs == null ? Mono.error(failure) : springs.filter(exchange, same -> Mono.error(failure));
    }

    /** Empty for a failure that is no denial, or is not about a token. */
    Mono<Refusal> explain(ServerWebExchange exchange, Throwable failure) {
        if (exchange.getResponse().isCommitted()) {
            return Mono.empty();
        }
        Refusal ours = Denial.ourRefusal(failure);
        if (!(failure instanceof AccessDeniedException denial)) {
            return Mono.justOrEmpty(ours);
        }
        return ReactiveCallers.authentication().singleOptional().flatMap(caller -> {
            if (caller.isEmpty()) {
                return Mono.just(
                        Denial.whyAnonymous(exchange.getAttribute(Checked.ATTRIBUTE), () -> findToken(exchange)));
            }
            return ours != null
                    ? Mono.just(ours)
                    : callers.tokenOf(caller.get(), exchange)
                            .map(token -> Denial.explain(denial, token, caller.get()))
                            .onErrorComplete();
        });
    }

    private static void findToken(ServerWebExchange exchange) {
        AuthorizationHeader header = DefaultWebChain.headerOf(exchange);
        if (header == null) {
            throw AuthorizationHeader.noToken();
        }
        header.tokenAfter("Bearer");
    }
}
