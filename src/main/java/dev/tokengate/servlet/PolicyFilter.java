package dev.tokengate.servlet;

import static java.util.Objects.requireNonNull;

import dev.tokengate.access.Callers;
import dev.tokengate.access.TokenPolicy;
import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.credential.Credential;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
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
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.web.context.HttpRequestResponseHolder;
import org.springframework.security.web.context.SecurityContextRepository;

/** The step after Spring's bearer filter. It applies our policy to whatever token was authenticated, and counts the admission. */
final class PolicyFilter implements Filter {
    /** The request attribute that holds the text of a token that has been authenticated and not yet checked here. */
    static final String AUTHENTICATED = PolicyFilter.class.getName();

    private final AuthenticationFailures failures;
    private final boolean afterSpringsDpop;
    private final TokenPolicy policy;
    private final Callers callers;
    private final Decisions decisions;
    private final @Nullable ResourceAudiences resources;
    private final boolean hasOurDecoder;

    /** @param afterSpringsDpop whether Spring's own DPoP filter stands before this, and has refused any bad proof */
    PolicyFilter(AuthenticationFailures failures, boolean afterSpringsDpop, BeanFactory beans) {
        this.failures = failures;
        this.afterSpringsDpop = afterSpringsDpop;
        this.policy = beans.getBean(TokenPolicy.class);
        this.callers = beans.getBean(Callers.class);
        this.decisions = beans.getBean(Decisions.class);
        this.resources = ResourceAudiences.ifAny(beans);
        this.hasOurDecoder = beans.getBean(Policy.class).hasIssuers();
    }

    /** Spring's filter saves a context exactly when it has authenticated a token. This notes which. */
    static SecurityContextRepository noting(BearerFilterParts springs) {
        return new SecurityContextRepository() {
            @Override
            public void saveContext(SecurityContext context, HttpServletRequest request, HttpServletResponse response) {
                if (springs.converter().convert(request) instanceof BearerTokenAuthenticationToken sent) {
                    request.setAttribute(AUTHENTICATED, sent.getToken());
                }
                springs.contexts().saveContext(context, request, response);
            }

            @Override
            @SuppressWarnings("deprecation")
            public SecurityContext loadContext(HttpRequestResponseHolder exchange) {
                return springs.contexts().loadContext(exchange);
            }

            @Override
            public boolean containsContext(HttpServletRequest request) {
                return springs.contexts().containsContext(request);
            }
        };
    }

    @Override
    public void doFilter(ServletRequest in, ServletResponse out, FilterChain chain)
            throws IOException, ServletException {
        HttpServletRequest request = (HttpServletRequest) in;
        HttpServletResponse response = (HttpServletResponse) out;
        boolean seenBefore = request.getAttribute(Callers.Checked.ATTRIBUTE) != null;
        String sent = sentToken(request);
        Authentication authentication = seenBefore && sent == null ? null : callers.authentication();
        VerifiedJwt token = null;
        try {
            token = authentication == null ? null : check(request, authentication, sent);
        } catch (RefusedException | CannotCheckException e) {
            if (sent != null || e.refusal().reason().isOutage()) {
                signOut(sent != null);
                failures.refuse(request, response, e.refusal());
                return;
            }
            endSession(request, requireNonNull(authentication), e.refusal());
        }
        try {
            chain.doFilter(request, response);
        } finally {
            if (token != null && !seenBefore && request.getAttribute(Refusals.REFUSED) == null) {
                decisions.allowed(() -> failures.refusals().callOf(request), token);
            }
        }
    }

    private @Nullable String sentToken(HttpServletRequest request) {
        if (request.getAttribute(AUTHENTICATED) instanceof String text) {
            request.removeAttribute(AUTHENTICATED);
            return text;
        }
        if (afterSpringsDpop && request.getDispatcherType() == DispatcherType.REQUEST && Credential.usesDpop(request)) {
            String text = AuthorizationHeader.of(request).tokenAfter("DPoP");
            Callers.markProven(text);
            return text;
        }
        return null;
    }

    private @Nullable VerifiedJwt check(
            HttpServletRequest request, Authentication authentication, @Nullable String sent) {
        Jwt held = sent == null ? TokenPolicy.tokenIn(authentication) : null;
        VerifiedJwt token = sent != null
                ? policy.checkSent(authentication, sent, Callers.presentationOf(sent))
                : held == null ? null : policy.checkHeld(authentication, Callers.presentationOf(held.getTokenValue()));
        if (token != null) {
            if (resources != null) {
                resources.require(request, token);
            }
            request.setAttribute(Callers.Checked.ATTRIBUTE, new Callers.Checked(authentication, token, null));
        }
        return token;
    }

    /**
     * A session's token no longer counts. The request goes on without it, so that the user can sign in again. Only an
     * application with its own decoder keeps a session past the token's expiry, as on stock Spring, but has no Caller.
     */
    private void endSession(HttpServletRequest request, Authentication authentication, Refusal refusal) {
        request.setAttribute(Callers.Checked.ATTRIBUTE, new Callers.Checked(authentication, null, refusal));
        if (hasOurDecoder || refusal.reason() != Reason.TOKEN_EXPIRED) {
            signOut(true);
        }
    }

    /** The context has been saved by now, so it is emptied too: the error page and the session must not find the caller. */
    private void signOut(boolean forGood) {
        if (forGood) {
            callers.contexts().getContext().setAuthentication(null);
        }
        callers.contexts().clearContext();
    }
}
