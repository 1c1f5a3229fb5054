package dev.tokengate.servlet;

import dev.tokengate.access.Checked;
import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;

/**
 * The step before Spring's bearer filter, for what that filter does not know: public routes, a session's token, DPoP
 * and the cookie. On the way back it counts an admission, or completes the answer to a refusal.
 *
 * @param publicRoutes null in an application without any
 */
record CredentialFilter(
        @Nullable PublicRoutes publicRoutes,
        PolicyStep policy,
        ProofOrCookie others,
        BearerFilter bearer,
        Refusals refusals)
        implements Filter {
    @Override
    public void doFilter(ServletRequest in, ServletResponse out, FilterChain chain)
            throws IOException, ServletException {
        HttpServletRequest request = (HttpServletRequest) in;
        HttpServletResponse response = (HttpServletResponse) out;
        boolean firstPass = request.getDispatcherType() == DispatcherType.REQUEST;
        // Boot binds the request to the thread, unless the application has switched off its Spring MVC set-up.
        boolean unbound = RequestContextHolder.getRequestAttributes() == null;
        if (unbound) {
            RequestContextHolder.setRequestAttributes(new ServletRequestAttributes(request, response));
        }
        try {
            if (!firstPass || prepare(request, response)) {
                chain.doFilter(request, response);
            }
        } finally {
            if (unbound) {
                RequestContextHolder.resetRequestAttributes();
            }
            if (firstPass
                    && request.getAttribute(Checked.ATTRIBUTE) instanceof Checked checked
                    && checked.token() != null
                    && request.getAttribute(Refusals.REFUSED) == null) {
                refusals.decisions().allowed(() -> refusals.callOf(request), checked.token());
            }
        }
        if (request.getAttribute(Refusals.REFUSED) instanceof Refusal refusal) {
            refusals.complete(request, response, refusal);
        }
    }

    /** False if the request has been refused. */
    private boolean prepare(HttpServletRequest request, HttpServletResponse response)
            throws IOException, ServletException {
        try {
            // On a public route too: it may forward to one that is not.
            policy.checkHeldToken(request);
            String header = request.getHeader(HttpHeaders.AUTHORIZATION);
            if (publicRoutes != null && publicRoutes.matches(request)) {
                request.setAttribute(PublicRoutes.OPENED, true);
            } else if (header == null || new AuthorizationHeader(header).hasScheme("DPoP")) {
                others.authenticate(request, response, bearer);
            }
            return true;
        } catch (RefusedException | CannotCheckException e) {
            bearer.onAuthenticationFailure(
                    request,
                    response,
                    new InvalidBearerTokenException(e.refusal().detail(), e));
        } catch (AuthenticationException e) {
            bearer.onAuthenticationFailure(request, response, e);
        }
        return false;
    }
}
