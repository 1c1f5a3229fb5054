package dev.tokengate.servlet;

import dev.tokengate.access.Callers;
import dev.tokengate.access.TokenPolicy;
import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.credential.Credential;
import dev.tokengate.credential.Credentials;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.credential.TokenCookie;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Policy;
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
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.web.authentication.WebAuthenticationDetails;
import org.springframework.security.web.context.RequestAttributeSecurityContextRepository;
import org.springframework.security.web.csrf.CsrfFilter;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;

/**
 * The step before Spring's bearer filter, for what that filter does not know: public routes, DPoP and the cookie. It
 * is also the last of our steps that a response passes, so it completes the answer to a refusal.
 */
final class CredentialFilter implements Filter {
    /** Null in an application without public routes. */
    private final @Nullable Predicate<HttpServletRequest> isPublic;

    private final BearerFilterParts springs;
    private final AuthenticationFailures failures;
    private final boolean takesDpop;
    private final Credentials credentials;
    private final TokenCookie cookie;
    private final PublicUrl publicUrl;
    private final Refusals refusals;
    private final SecurityContextHolderStrategy contexts;

    CredentialFilter(
            @Nullable Predicate<HttpServletRequest> isPublic, AuthenticationFailures failures, BeanFactory beans) {
        this.isPublic = isPublic;
        this.springs = failures.springs();
        this.failures = failures;
        // Another decoder's tokens come with a proof only where the application has turned on Spring's own DPoP.
        this.takesDpop = beans.getBean(Policy.class).hasIssuers();
        this.credentials = beans.getBean(Credentials.class);
        this.cookie = beans.getBean(TokenCookie.class);
        this.publicUrl = beans.getBean(PublicUrl.class);
        this.refusals = failures.refusals();
        this.contexts = beans.getBean(Callers.class).contexts();
    }

    @Override
    public void doFilter(ServletRequest in, ServletResponse out, FilterChain chain)
            throws IOException, ServletException {
        HttpServletRequest request = (HttpServletRequest) in;
        HttpServletResponse response = (HttpServletResponse) out;
        // Boot binds the request to the thread, unless the application has switched off its Spring MVC set-up.
        boolean unbound = RequestContextHolder.getRequestAttributes() == null;
        if (unbound) {
            RequestContextHolder.setRequestAttributes(new ServletRequestAttributes(request, response));
        }
        try {
            if (request.getDispatcherType() != DispatcherType.REQUEST || prepare(request, response)) {
                chain.doFilter(request, response);
            }
        } finally {
            if (unbound) {
                RequestContextHolder.resetRequestAttributes();
            }
        }
        if (request.getAttribute(Refusals.REFUSED) instanceof Refusal refusal) {
            refusals.complete(request, response, refusal);
        }
    }

    /** False if the request has been refused. */
    private boolean prepare(HttpServletRequest request, HttpServletResponse response)
            throws IOException, ServletException {
        String header = request.getHeader(HttpHeaders.AUTHORIZATION);
        try {
            if (isPublic != null && isPublic.test(request)) {
                PublicRoutes.open(request);
            } else if (header == null) {
                authenticateCookie(request, response);
            } else if (takesDpop && new AuthorizationHeader(header).hasScheme("DPoP")) {
                authenticateDpop(request, response);
            }
            return true;
        } catch (RefusedException | CannotCheckException e) {
            failures.refuse(request, response, e.refusal());
        } catch (AuthenticationException e) {
            failures.onAuthenticationFailure(request, response, e);
        }
        return false;
    }

    private void authenticateDpop(HttpServletRequest request, HttpServletResponse response) {
        String text = Credential.in(request, cookie).token();
        credentials.verify(
                request,
                publicUrl.targetOf(request),
                Callers.presentationOf(text).certificate());
        Callers.markProven(text);
        // As Spring does for Bearer: a forged request has cookies, but cannot choose this header.
        CsrfFilter.skipRequest(request);
        signIn(request, response, text, authenticate(request, text));
    }

    private void authenticateCookie(HttpServletRequest request, HttpServletResponse response) {
        String text = cookie.tokenIn(request);
        // A token that the application's own resolver finds wins over the cookie.
        if (text != null && springs.converter().convert(request) == null) {
            Authentication result = authenticate(request, text);
            try {
                cookie.requireCsrfProof(request, publicUrl.targetOf(request));
            } catch (RefusedException e) {
                throw e.refusal()
                        .about(TokenPolicy.tokenIn(result) instanceof VerifiedJwt token ? token : null)
                        .toException();
            }
            signIn(request, response, text, result);
        }
    }

    /** With the chain's own decoder and converter, as for a Bearer token. */
    private Authentication authenticate(HttpServletRequest request, String text) {
        BearerTokenAuthenticationToken sent = new BearerTokenAuthenticationToken(text);
        sent.setDetails(new WebAuthenticationDetails(request));
        return springs.managers().resolve(request).authenticate(sent);
    }

    private void signIn(HttpServletRequest request, HttpServletResponse response, String text, Authentication result) {
        SecurityContext context = contexts.createEmptyContext();
        context.setAuthentication(result);
        contexts.setContext(context);
        new RequestAttributeSecurityContextRepository().saveContext(context, request, response);
        request.setAttribute(PolicyFilter.AUTHENTICATED, text);
    }
}
