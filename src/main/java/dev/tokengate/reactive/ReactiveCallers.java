package dev.tokengate.reactive;

import static dev.tokengate.reactive.TokengateReactiveJwtDecoder.presentationOf;

import dev.tokengate.access.Callers.Checked;
import dev.tokengate.access.Denial;
import dev.tokengate.access.TokenPolicy;
import dev.tokengate.requirement.Authorizer;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.Trust;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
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
public final class ReactiveCallers {
    private static final AuthenticationTrustResolver TRUST = new AuthenticationTrustResolverImpl();

    private final TokenPolicy policy;
    private final Authorizer authorizer;
    private final boolean hasOurDecoder;

    ReactiveCallers(TokenPolicy policy, Authorizer authorizer, Policy trusted) {
        this.policy = policy;
        this.authorizer = authorizer;
        this.hasOurDecoder = trusted.hasIssuers();
    }

    /** Empty for an anonymous caller. */
    static Mono<Authentication> authentication() {
        return ReactiveSecurityContextHolder.getContext()
                .mapNotNull(SecurityContext::getAuthentication)
                .filter(TRUST::isAuthenticated);
    }

    /** What the policy step has found, or null. */
    static @Nullable Checked checkedIn(@Nullable ServerWebExchange exchange) {
        return exchange == null ? null : exchange.getAttribute(Checked.ATTRIBUTE);
    }

    Mono<VerifiedJwt> checkSent(Authentication result, String text, long startNanos, ServerWebExchange exchange) {
        Callable<@Nullable VerifiedJwt> check =
                () -> policy.checkSent(result, text, presentationOf(exchange), startNanos);
        // Our decoder may still have to see a token that another decoder has accepted, or that the application has
        // cached.
        boolean mayWait = hasOurDecoder
                && !(TokenPolicy.tokenIn(result) instanceof VerifiedJwt ours
                        && ours.getTokenValue().equals(text)
                        && ours.wasCheckedSince(startNanos));
        return mayWait ? IssuerThreads.run(check) : Mono.fromCallable(check);
    }

    /** Empty for a caller without a token. One that the policy step has not seen in this request is checked now. */
    Mono<VerifiedJwt> tokenOf(Authentication authentication, @Nullable ServerWebExchange exchange) {
        Checked checked = checkedIn(exchange);
        if (checked != null && checked.covers(authentication)) {
            return checked.refusal() == null
                    ? Mono.justOrEmpty(checked.token())
                    : Mono.error(checked.refusal().toException());
        }
        Callable<@Nullable VerifiedJwt> check = () -> policy.checkHeld(authentication, presentationOf(exchange));
        return hasOurDecoder && TokenPolicy.tokenIn(authentication) != null
                ? IssuerThreads.run(check)
                : Mono.fromCallable(check);
    }

    Mono<VerifiedJwt> token(@Nullable ServerWebExchange exchange) {
        return authentication().flatMap(authentication -> tokenOf(authentication, exchange));
    }

    /** Ends in an AccessDeniedException unless the caller has a token that meets all. */
    Mono<VerifiedJwt> require(List<Requirement> requirements, @Nullable ServerWebExchange exchange) {
        return token(exchange)
                .flatMap(token -> {
                    Callable<@Nullable VerifiedJwt> check = () -> {
                        Map<String, String> variables = pathVariablesOf(exchange);
                        requirements.forEach(each -> authorizer.authorize(token, each, variables, () -> requirements));
                        // A stream or a WebSocket may call a bean long after the policy step.
                        return token.trust() == Trust.ASSUMED ? token : policy.checkNotRevoked(token);
                    };
                    return requirements.stream().anyMatch(Requirement::introspect)
                            ? IssuerThreads.run(check)
                            : Mono.fromCallable(check);
                })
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
