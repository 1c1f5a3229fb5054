package dev.tokengate.access;

import static java.util.Objects.requireNonNull;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.authentication.AuthenticationTrustResolver;
import org.springframework.security.authentication.AuthenticationTrustResolverImpl;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.authorization.AuthorizationEventPublisher;
import org.springframework.security.authorization.AuthorizationResult;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.context.request.RequestAttributes;
import org.springframework.web.context.request.RequestContextHolder;

/** The token of whoever is calling on this thread, and whether it meets what {@link Requires} declares. */
public final class Callers {
    private static final String PROVEN = Callers.class.getName() + ".proven";
    private static final String CERTIFICATES = "jakarta.servlet.request.X509Certificate";

    /** Spring MVC's request attribute, by name because an application need not have Spring MVC. */
    private static final String PATH_VARIABLES = "org.springframework.web.servlet.HandlerMapping.uriTemplateVariables";

    private static final AuthenticationTrustResolver RESOLVER = new AuthenticationTrustResolverImpl();
    private static final AuthorizationResult GRANTED = new AuthorizationDecision(true);

    private final TokenPolicy policy;
    private final SecurityContextHolderStrategy contexts;
    private final Supplier<Optional<AuthorizationEventPublisher>> events;

    Callers(
            TokenPolicy policy,
            ObjectProvider<SecurityContextHolderStrategy> contexts,
            ObjectProvider<AuthorizationEventPublisher> publishers) {
        this.policy = policy;
        this.contexts = contexts.getIfUnique(SecurityContextHolder::getContextHolderStrategy);
        this.events = SingletonSupplier.of(() -> Optional.ofNullable(publishers.getIfUnique()));
    }

    public SecurityContextHolderStrategy contexts() {
        return contexts;
    }

    /** Null for an anonymous caller. */
    public @Nullable Authentication authentication() {
        Authentication authentication = contexts.getContext().getAuthentication();
        return RESOLVER.isAuthenticated(authentication) ? authentication : null;
    }

    /** Null for a caller without a token. One that the policy step has not seen in this request is checked now. */
    public @Nullable VerifiedJwt token() {
        Authentication authentication = authentication();
        if (authentication == null) {
            return null;
        }
        RequestAttributes request = RequestContextHolder.getRequestAttributes();
        if (attribute(request, Checked.ATTRIBUTE) instanceof Checked checked && checked.covers(authentication)) {
            return checked.tokenOrThrow();
        }
        return request == null && TokenPolicy.tokenIn(authentication) instanceof VerifiedJwt verified
                ? policy.checkNotRevoked(verified)
                : policy.checkHeld(authentication, Callers::presentationOf);
    }

    /**
     * @param secured what the application's listeners are told the decision is about
     * @throws AuthorizationDeniedException unless the caller meets all
     */
    public void require(List<Requirement> requirements, Map<String, String> pathVariables, Supplier<Object> secured) {
        AuthorizationResult result = decide(requirements, pathVariables);
        events.get()
                .ifPresent(publisher -> publisher.publishAuthorizationEvent(
                        () -> contexts.getContext().getAuthentication(), secured.get(), result));
        if (result instanceof Denial denial) {
            throw denial.toException();
        }
    }

    private AuthorizationResult decide(List<Requirement> requirements, Map<String, String> pathVariables) {
        try {
            VerifiedJwt token = token();
            if (token == null) {
                return Denial.NO_TOKEN;
            }
            policy.authorize(token, requirements, pathVariables);
            return GRANTED;
        } catch (RefusedException | CannotCheckException e) {
            return new Denial(e.refusal());
        }
    }

    /** The refusal for a denial. Null if it is none of ours and the caller has no token. */
    public @Nullable Refusal explain(AccessDeniedException denial) {
        Refusal ours = Denial.ourRefusal(denial);
        try {
            VerifiedJwt token = ours == null ? token() : null;
            return token == null ? ours : Denial.explain(denial, token, requireNonNull(authentication()));
        } catch (RefusedException | CannotCheckException e) {
            return null;
        }
    }

    /**
     * What this thread's request shows for a token: its TLS certificate, and a DPoP proof that was verified for this
     * very token. Spring hands a JwtDecoder the text alone, and its own decoder finds the certificate in the same way.
     */
    public static Presentation presentationOf(String text) {
        RequestAttributes request = RequestContextHolder.getRequestAttributes();
        return new Presentation(
                text.equals(attribute(request, PROVEN)),
                () -> attribute(request, CERTIFICATES) instanceof X509Certificate[] chain && chain.length > 0
                        ? chain[0]
                        : null);
    }

    /** Notes that the request's DPoP proof holds for this token. */
    public static void markProven(String text) {
        RequestContextHolder.currentRequestAttributes().setAttribute(PROVEN, text, RequestAttributes.SCOPE_REQUEST);
    }

    @SuppressWarnings("unchecked")
    static Map<String, String> pathVariables() {
        Object variables = attribute(RequestContextHolder.getRequestAttributes(), PATH_VARIABLES);
        return variables == null ? Map.of() : (Map<String, String>) variables;
    }

    private static @Nullable Object attribute(@Nullable RequestAttributes request, String name) {
        try {
            return request == null ? null : request.getAttribute(name, RequestAttributes.SCOPE_REQUEST);
        } catch (IllegalStateException requestHasEnded) {
            return null;
        }
    }
}
