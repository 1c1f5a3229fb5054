package dev.tokengate.servlet;

import dev.tokengate.access.Callers;
import dev.tokengate.access.TokenPolicy;
import dev.tokengate.credential.Credentials;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.credential.TokenCookie;
import dev.tokengate.token.Policy;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.web.authentication.WebAuthenticationDetails;
import org.springframework.security.web.context.RequestAttributeSecurityContextRepository;
import org.springframework.security.web.csrf.CsrfFilter;

/** Authenticates a token that comes with a DPoP proof or in the cookie, by the chain's own decoder and converter. */
public record ProofOrCookie(
        Policy policy, Credentials credentials, TokenCookie cookie, PublicUrl publicUrl, Callers callers) {
    /** Beside another decoder, a proof counts only where the application has turned on Spring's own DPoP. */
    private boolean hasProof(HttpServletRequest request) {
        return policy.tokengateDecodes() && Credentials.usesDpop(request);
    }

    /** As Spring does for Bearer: a forged request has cookies, but cannot choose its Authorization header. */
    Filter csrfExemption(PublicRoutes publicRoutes) {
        return (in, response, chain) -> {
            HttpServletRequest request = (HttpServletRequest) in;
            boolean headerAlone = request.getHeader(HttpHeaders.AUTHORIZATION) != null && request.getCookies() == null;
            if (hasProof(request) || (headerAlone && publicRoutes.matches(request))) {
                CsrfFilter.skipRequest(request);
            }
            chain.doFilter(request, response);
        };
    }

    void authenticate(HttpServletRequest request, HttpServletResponse response, BearerFilter bearer) {
        Authentication result = hasProof(request) ? withProof(request, bearer) : withCookie(request, bearer);
        if (result != null) {
            SecurityContext context = callers.contexts().createEmptyContext();
            context.setAuthentication(result);
            callers.contexts().setContext(context);
            new RequestAttributeSecurityContextRepository().saveContext(context, request, response);
        }
    }

    private Authentication withProof(HttpServletRequest request, BearerFilter bearer) {
        String text = Credentials.tokenIn(request, cookie);
        credentials.verify(
                request,
                publicUrl.targetOf(request),
                Callers.presentationOf(text).certificate());
        Callers.markProven(text);
        return byManager(request, bearer, text);
    }

    /** Any Authorization header wins over the cookie, and so does a token that the application's own resolver finds. */
    private @Nullable Authentication withCookie(HttpServletRequest request, BearerFilter bearer) {
        String text = request.getHeader(HttpHeaders.AUTHORIZATION) == null ? cookie.tokenIn(request) : null;
        if (text == null || bearer.converter().convert(request) != null) {
            return null;
        }
        Authentication result = byManager(request, bearer, text);
        try {
            cookie.requireCsrfProof(request, publicUrl.targetOf(request));
            return result;
        } catch (RefusedException e) {
            VerifiedJwt known = TokenPolicy.tokenIn(result) instanceof VerifiedJwt token ? token : null;
            throw e.refusal().about(known).toException();
        }
    }

    private static Authentication byManager(HttpServletRequest request, BearerFilter bearer, String text) {
        BearerTokenAuthenticationToken sent = new BearerTokenAuthenticationToken(text);
        sent.setDetails(new WebAuthenticationDetails(request));
        return bearer.managers().resolve(request).authenticate(sent);
    }
}
