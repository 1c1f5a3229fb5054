package dev.tokengate.reactive;

import static dev.tokengate.reactive.TokengateReactiveJwtDecoder.presentationOf;

import dev.tokengate.access.Checked;
import dev.tokengate.access.Denial;
import dev.tokengate.access.TokenPolicy;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.security.authentication.AuthenticationTrustResolver;
import org.springframework.security.authentication.AuthenticationTrustResolverImpl;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.ReactiveSecurityContextHolder;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.web.reactive.HandlerMapping;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** The token of whoever subscribes, held to our policy. A check that fails ends in a {@link Refusal.Carrier}. */
public record ReactiveCallers(TokenPolicy policy) {
    private static final AuthenticationTrustResolver TRUST = new AuthenticationTrustResolverImpl();

    /** Empty for an anonymous caller. */
    static Mono<Authentication> authentication() {
        return ReactiveSecurityContextHolder.getContext()
                .mapNotNull(SecurityContext::getAuthentication)
                .filter(TRUST::isAuthenticated);
    }

    /** Our decoder may still have to see a token that another decoder has accepted, or that the application has cached. */
    Mono<VerifiedJwt> checkSent(Authentication result, String text, long startNanos, ServerWebExchange exchange) {
        boolean justDecoded = TokenPolicy.tokenIn(result) instanceof VerifiedJwt ours
                && ours.getTokenValue().equals(text)
                && ours.wasCheckedSince(startNanos);
        return IssuerThreads.run(
                policy.tokengateDecodes() && !justDecoded,
                () -> policy.checkSent(result, text, presentationOf(exchange), startNanos));
    }

    /** Empty for a caller without a token. One that the policy step has not seen in this request is checked now. */
    Mono<VerifiedJwt> tokenOf(Authentication caller, @Nullable ServerWebExchange exchange) {
        if (exchange != null
                && exchange.getAttribute(Checked.ATTRIBUTE) instanceof Checked checked
                && checked.covers(caller)) {
            return Mono.fromSupplier(checked::tokenOrThrow);
        }
        boolean mayWait = policy.tokengateDecodes() && TokenPolicy.tokenIn(caller) != null;
        return IssuerThreads.run(mayWait, () -> policy.checkHeld(caller, text -> presentationOf(exchange)));
    }

    Mono<VerifiedJwt> token(@Nullable ServerWebExchange exchange) {
        return authentication().flatMap(caller -> tokenOf(caller, exchange));
    }

    /** Ends in an AccessDeniedException unless the caller has a token that meets all. */
    Mono<VerifiedJwt> require(List<Requirement> requirements, @Nullable ServerWebExchange exchange) {
        boolean mayWait = requirements.stream().anyMatch(Requirement::introspect);
        return token(exchange)
                .<VerifiedJwt>flatMap(token -> IssuerThreads.run(mayWait, () -> {
                    policy.authorize(token, requirements, pathVariablesOf(exchange));
                    // A stream or a WebSocket may call a bean long after the policy step.
                    return policy.checkNotRevoked(token);
                }))
                .onErrorMap(failure ->
                        failure instanceof Refusal.Carrier ours ? new Denial(ours.refusal()).toException() : failure)
                .switchIfEmpty(Mono.error(Denial.NO_TOKEN::toException));
    }

    static Map<String, String> pathVariablesOf(@Nullable ServerWebExchange exchange) {
        return exchange == null
                ? Map.of()
                : exchange.getAttributeOrDefault(HandlerMapping.URI_TEMPLATE_VARIABLES_ATTRIBUTE, Map.of());
    }
}
