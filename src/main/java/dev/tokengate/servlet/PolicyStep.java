package dev.tokengate.servlet;

import dev.tokengate.access.Callers;
import dev.tokengate.access.Checked;
import dev.tokengate.access.TokenPolicy;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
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
public record PolicyStep(TokenPolicy policy, Callers callers, Optional<ResourceAudiences> resources) {
    AuthenticationManagerResolver<HttpServletRequest> around(
            AuthenticationManagerResolver<HttpServletRequest> managers) {
        return request -> sent -> authenticate(request, managers.resolve(request), sent);
    }

    private Authentication authenticate(
            HttpServletRequest request, AuthenticationManager manager, Authentication sent) {
        long start = System.nanoTime();
        Authentication result = manager.authenticate(sent);
        String text = result == null ? null : textOf(sent, result);
        if (text == null) {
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

    /** Null if no token was authenticated. An application's converter may wrap it in any type; then the result tells. */
    private static @Nullable String textOf(Authentication sent, Authentication result) {
        if (sent instanceof BearerTokenAuthenticationToken bearer) {
            return bearer.getToken();
        }
        Jwt held = TokenPolicy.tokenIn(result);
        return sent instanceof DPoPAuthenticationToken dpop
                ? dpop.getAccessToken()
                : held == null ? null : held.getTokenValue();
    }

    /**
     * Checks a token that is in the security context already, as a session's is. This comes before any other token is
     * authenticated, since Spring would add the session's authorities to that token's.
     *
     * @throws CannotCheckException in an outage, which leaves the session as it is
     */
    void checkHeldToken(HttpServletRequest request) {
        Authentication authentication = callers.authentication();
        if (authentication == null) {
            return;
        }
        try {
            VerifiedJwt token = policy.checkHeld(authentication, Callers::presentationOf);
            if (token != null) {
                admit(request, authentication, token);
            }
        } catch (RefusedException e) {
            request.setAttribute(Checked.ATTRIBUTE, new Checked(authentication, null, e.refusal()));
            if (policy.endsSession(e.refusal())) {
                // The request goes on as anonymous, so that the user can sign in again.
                callers.contexts().getContext().setAuthentication(null);
                callers.contexts().clearContext();
            }
        }
    }

    private void admit(HttpServletRequest request, Authentication authentication, VerifiedJwt token) {
        resources.ifPresent(audiences -> audiences.require(request, token));
        request.setAttribute(Checked.ATTRIBUTE, new Checked(authentication, token, null));
    }
}
