package dev.tokengate.servlet;

import dev.tokengate.access.Callers;
import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.refusal.Decisions;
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
import org.springframework.beans.factory.BeanFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.security.core.AuthenticationException;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;

/**
 * The step before Spring's bearer filter, for what that filter does not know: public routes, a session's token, DPoP
 * and the cookie. On the way back it counts an admission, or completes the answer to a refusal.
 */
final class CredentialFilter implements Filter {
    /** Null in an application without public routes. */
    private final @Nullable PublicRoutes publicRoutes;

    private final PolicyStep policy;
    private final ProofOrCookie others;
    private final AuthenticationFailures failures;
    private final Refusals refusals;
    private final Decisions decisions;

    CredentialFilter(
            @Nullable PublicRoutes publicRoutes,
            PolicyStep policy,
            AuthenticationFailures failures,
            BeanFactory beans) {
        this.publicRoutes = publicRoutes;
        this.policy = policy;
        this.others = new ProofOrCookie(
                failures.parts().converter(), policy.around(failures.parts().managers()), beans);
        this.failures = failures;
        this.refusals = failures.refusals();
        this.decisions = beans.getBean(Decisions.class);
    }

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
                    && request.getAttribute(Callers.Checked.ATTRIBUTE) instanceof Callers.Checked checked
                    && checked.token() != null
                    && request.getAttribute(Refusals.REFUSED) == null) {
                decisions.allowed(() -> refusals.callOf(request), checked.token());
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
            } else if (header == null) {
                others.authenticateCookie(request, response);
            } else if (new AuthorizationHeader(header).hasScheme("DPoP")) {
                others.authenticateDpop(request, response);
            }
            return true;
        } catch (RefusedException | CannotCheckException e) {
            failures.refuse(request, response, e.refusal());
        } catch (AuthenticationException e) {
            failures.onAuthenticationFailure(request, response, e);
        }
        return false;
    }
}
