package dev.tokengate.servlet;

import static java.util.Objects.requireNonNull;

import dev.tokengate.access.Callers;
import dev.tokengate.access.TokenPolicy;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Reason;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.security.authentication.AuthenticationManager;
import org.springframework.security.authentication.AuthenticationManagerResolver;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.oauth2.server.resource.authentication.DPoPAuthenticationToken;

/**
 * Applies our policy to whatever token a chain's AuthenticationManager has accepted. It stands around that manager, so
 * it sees the very text that was authenticated, and a refused token never reaches the security context or a session.
 */
final class PolicyStep {
    private final TokenPolicy policy;
    private final Callers callers;
    private final @Nullable ResourceAudiences resources;
    private final boolean hasOurDecoder;

    PolicyStep(BeanFactory beans) {
        this.policy = beans.getBean(TokenPolicy.class);
        this.callers = beans.getBean(Callers.class);
        this.resources = ResourceAudiences.ifAny(beans);
        this.hasOurDecoder = beans.getBean(Policy.class).hasIssuers();
    }

    AuthenticationManagerResolver<HttpServletRequest> around(
            AuthenticationManagerResolver<HttpServletRequest> managers) {
        return request -> sent -> authenticate(request, managers.resolve(request), sent);
    }

    private Authentication authenticate(
            HttpServletRequest request, AuthenticationManager manager, Authentication sent) {
        long start = System.nanoTime();
        Authentication result = manager.authenticate(sent);
        String text = sent instanceof BearerTokenAuthenticationToken bearer
                ? bearer.getToken()
                : sent instanceof DPoPAuthenticationToken dpop ? dpop.getAccessToken() : null;
        if (text == null || result == null) {
            return result;
        }
        if (sent instanceof DPoPAuthenticationToken) {
            // The application has turned on Spring's own DPoP, which has just verified the proof.
            Callers.markProven(text);
        }
        try {
            admit(request, result, policy.checkSent(result, text, Callers.presentationOf(text), start));
            return result;
        } catch (RefusedException | CannotCheckException e) {
            throw new InvalidBearerTokenException(e.refusal().detail(), e);
        }
    }

    /**
     * Checks a token that is in the security context already, as a session's is. This comes before any other token is
     * authenticated, since Spring would add the session's authorities to that token's.
     *
     * @throws CannotCheckException in an outage, which leaves the session as it is
     */
    void checkHeldToken(HttpServletRequest request) {
        Authentication authentication = callers.authentication();
        Jwt held = authentication == null ? null : TokenPolicy.tokenIn(authentication);
        if (authentication == null || held == null) {
            return;
        }
        try {
            admit(
                    request,
                    authentication,
                    requireNonNull(policy.checkHeld(authentication, Callers.presentationOf(held.getTokenValue()))));
        } catch (RefusedException e) {
            request.setAttribute(Callers.Checked.ATTRIBUTE, new Callers.Checked(authentication, null, e.refusal()));
            // Beside another decoder, a session outlasts its token as on stock Spring, though it has no Caller.
            if (hasOurDecoder || e.refusal().reason() != Reason.TOKEN_EXPIRED) {
                // The request goes on as anonymous, so that the user can sign in again.
                callers.contexts().getContext().setAuthentication(null);
                callers.contexts().clearContext();
            }
        }
    }

    private void admit(HttpServletRequest request, Authentication authentication, VerifiedJwt token) {
        if (resources != null) {
            resources.require(request, token);
        }
        request.setAttribute(Callers.Checked.ATTRIBUTE, new Callers.Checked(authentication, token, null));
    }
}
