package dev.tokengate.reactive;

import dev.tokengate.access.Callers.Checked;
import dev.tokengate.access.Denial;
import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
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
                .map(refusal -> answer(exchange, failure, refusal))
                .defaultIfEmpty(translate(exchange, failure))
                .flatMap(answer -> answer);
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
        if (!(failure instanceof AccessDeniedException denial)) {
            return Mono.justOrEmpty(ourRefusalIn(failure));
        }
        Refusal ours = Denial.ourRefusal(denial);
        return ReactiveCallers.authentication()
                .map(caller -> ours != null
                        ? Mono.just(ours)
                        : callers.tokenOf(caller, exchange)
                                .map(token -> Denial.explain(denial, token, caller))
                                .onErrorComplete())
                .defaultIfEmpty(Mono.fromSupplier(() -> whyAnonymous(exchange)))
                .flatMap(refusal -> refusal);
    }

    static @Nullable Refusal ourRefusalIn(Throwable failure) {
        return failure instanceof Refusal.Carrier ours
                ? ours.refusal()
                : failure instanceof AccessDeniedException denial ? Denial.ourRefusal(denial) : null;
    }

    private static Refusal whyAnonymous(ServerWebExchange exchange) {
        Checked session = ReactiveCallers.checkedIn(exchange);
        if (session != null && session.refusal() != null) {
            return session.refusal();
        }
        try {
            AuthorizationHeader header = DefaultWebChain.headerOf(exchange);
            if (header == null) {
                return new Refusal(
                        Reason.TOKEN_MISSING, "The request has no token. Send one as Authorization: Bearer <token>.");
            }
            header.tokenAfter("Bearer");
            return new Refusal(Reason.TOKEN_MISSING, "The request has no token where this application looks for one.");
        } catch (RefusedException e) {
            return e.refusal();
        }
    }
}
