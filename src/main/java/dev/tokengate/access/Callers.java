package dev.tokengate.access;

import static java.util.Objects.requireNonNull;

import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import java.security.cert.X509Certificate;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.authentication.AuthenticationTrustResolver;
import org.springframework.security.authentication.AuthenticationTrustResolverImpl;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.web.context.request.RequestAttributes;
import org.springframework.web.context.request.RequestContextHolder;

/** The token of whoever is calling on this thread. */
public final class Callers {
    private static final String PROVEN = Callers.class.getName() + ".proven";
    private static final String CERTIFICATES = "jakarta.servlet.request.X509Certificate";
    private static final AuthenticationTrustResolver RESOLVER = new AuthenticationTrustResolverImpl();

    /** What the policy step found: a token, or why a session's token no longer counts. */
    public record Checked(
            Authentication authentication,
            @Nullable VerifiedJwt token,
            @Nullable Refusal refusal) {
        public static final String ATTRIBUTE = Checked.class.getName();

        /** A later filter may have replaced the Authentication with one for the same token, or with one that holds none. */
        @SuppressWarnings("ReferenceEquality")
        public boolean covers(Authentication current) {
            if (authentication == current) {
                return true;
            }
            Jwt held = TokenPolicy.tokenIn(current);
            return token != null && (held == null || held.getTokenValue().equals(token.getTokenValue()));
        }
    }

    private final TokenPolicy policy;
    private final SecurityContextHolderStrategy contexts;

    Callers(TokenPolicy policy, ObjectProvider<SecurityContextHolderStrategy> contexts) {
        this.policy = policy;
        this.contexts = contexts.getIfUnique(SecurityContextHolder::getContextHolderStrategy);
    }

    public SecurityContextHolderStrategy contexts() {
        return contexts;
    }

    /** Null for an anonymous caller. */
    public @Nullable Authentication authentication() {
        Authentication authentication = contexts.getContext().getAuthentication();
        return RESOLVER.isAuthenticated(authentication) ? authentication : null;
    }

    /**
     * Null for a caller without a token. One that the policy step has not seen in this request is checked now.
     *
     * @throws RefusedException or CannotCheckException as the decoder does
     */
    public @Nullable VerifiedJwt token() {
        Authentication authentication = authentication();
        if (authentication == null) {
            return null;
        }
        RequestAttributes request = RequestContextHolder.getRequestAttributes();
        if (attribute(request, Checked.ATTRIBUTE) instanceof Checked checked && checked.covers(authentication)) {
            if (checked.refusal != null) {
                throw checked.refusal.toException();
            }
            return checked.token;
        }
        Jwt held = TokenPolicy.tokenIn(authentication);
        return request == null && held instanceof VerifiedJwt verified
                ? policy.checkNotRevoked(verified)
                : held == null ? null : policy.checkHeld(authentication, presentationOf(held.getTokenValue()));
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

    static @Nullable Object attribute(@Nullable RequestAttributes request, String name) {
        try {
            return request == null ? null : request.getAttribute(name, RequestAttributes.SCOPE_REQUEST);
        } catch (IllegalStateException requestHasEnded) {
            return null;
        }
    }
}
