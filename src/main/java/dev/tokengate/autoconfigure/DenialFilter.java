package dev.tokengate.autoconfigure;

import dev.tokengate.access.Callers;
import dev.tokengate.access.Denial;
import dev.tokengate.access.HandlerGuard;
import dev.tokengate.credential.Credentials;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.web.filter.OncePerRequestFilter;

/** Sees each denial just before Spring's ExceptionTranslationFilter does, records its reason, and sorts it by status. */
final class DenialFilter extends OncePerRequestFilter {
    /** The request attribute that is set while this filter waits for the request's outcome. */
    static final String WAITING = DenialFilter.class.getName();

    private final HandlerGuard guard;
    private final Callers callers;
    private final Credentials credentials;
    private final Refusals refusals;

    DenialFilter(BeanFactory beans) {
        this.guard = beans.getBean(HandlerGuard.class);
        this.callers = beans.getBean(Callers.class);
        this.credentials = beans.getBean(Credentials.class);
        this.refusals = beans.getBean(Refusals.class);
    }

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        try {
            guard.judgeAhead(request);
            chain.doFilter(request, response);
        } catch (ServletException | RuntimeException failure) {
            AccessDeniedException denial = RefusalResolver.denialIn(failure);
            Refusal refusal = denial == null
                    ? null
                    : callers.isAnonymous() ? whyNoToken(request) : Denial.explain(denial, callers);
            if (refusal == null || response.isCommitted()) {
                throw failure;
            }
            if (refusal.reason().isOutage()) {
                refusals.write(request, response, refusal);
                return;
            }
            refusals.record(request, response, refusal);
            if (refusal.reason().oauthError() != null && refusal.reason().status() == 401) {
                throw new InvalidBearerTokenException(refusal.detail());
            }
            throw failure;
        }
    }

    private Refusal whyNoToken(HttpServletRequest request) {
        try {
            credentials.tokenIn(request);
            return new Refusal(Reason.TOKEN_MISSING, "The request has no token where this application looks for one.");
        } catch (RefusedException e) {
            return e.refusal();
        }
    }

    @Override
    protected String getAlreadyFilteredAttributeName() {
        return WAITING;
    }

    @Override
    protected boolean shouldNotFilterAsyncDispatch() {
        return false;
    }
}
