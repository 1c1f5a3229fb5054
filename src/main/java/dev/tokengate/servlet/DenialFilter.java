package dev.tokengate.servlet;

import dev.tokengate.access.Callers;
import dev.tokengate.access.Checked;
import dev.tokengate.access.Denial;
import dev.tokengate.credential.Credentials;
import dev.tokengate.credential.TokenCookie;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.token.Refusal;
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
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.authentication.AnonymousAuthenticationToken;
import org.springframework.security.authentication.AuthenticationCredentialsNotFoundException;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;

/** Sees each denial just before Spring's ExceptionTranslationFilter does, records its reason, and sorts it by status. */
public record DenialFilter(Callers callers, TokenCookie cookie, Refusals refusals, EarlyAuthorization early)
        implements Filter {
    /** The request attribute that is set once the request has entered this filter. */
    public static final String ENTERED = DenialFilter.class.getName();

    /** Authorizes what cannot wait until the web framework has chosen the handler, and throws if it is denied. */
    public interface EarlyAuthorization {
        void authorizeEarly(HttpServletRequest request);
    }

    @Override
    public void doFilter(ServletRequest in, ServletResponse out, FilterChain chain)
            throws IOException, ServletException {
        HttpServletRequest request = (HttpServletRequest) in;
        HttpServletResponse response = (HttpServletResponse) out;
        if (request.getDispatcherType() == DispatcherType.ERROR) {
            chain.doFilter(request, response);
            return;
        }
        request.setAttribute(ENTERED, true);
        try {
            early.authorizeEarly(request);
            chain.doFilter(request, response);
        } catch (ServletException | RuntimeException failure) {
            Refusal refusal = response.isCommitted() ? null : explain(request, failure);
            if (refusal == null) {
                throw failure;
            }
            if (refusal.reason().isOutage()) {
                refusals.write(request, response, refusal);
                return;
            }
            refusals.record(request, response, refusal);
            // A token that needs a step-up, say, goes to the entry point and not to the denied handler.
            if (refusal.reason().oauthError() != null && refusal.reason().status() == 401) {
                throw new InvalidBearerTokenException(refusal.detail());
            }
            throw failure;
        }
    }

    /** Null for a failure that is no denial, or is not about a token. */
    private @Nullable Refusal explain(HttpServletRequest request, Exception failure) {
        AccessDeniedException denial = Denial.in(failure);
        // Spring throws the latter in place of a denial where anonymous callers are disabled.
        if (denial == null && !(failure instanceof AuthenticationCredentialsNotFoundException)) {
            return null;
        }
        // Spring answers 403 to anyone who is not anonymous, authenticated or not.
        Authentication present = callers.contexts().getContext().getAuthentication();
        if (denial != null && present != null && !(present instanceof AnonymousAuthenticationToken)) {
            return callers.explain(denial);
        }
        return Denial.whyAnonymous(request.getAttribute(Checked.ATTRIBUTE), () -> Credentials.tokenIn(request, cookie));
    }
}
