package dev.tokengate.servlet;

import dev.tokengate.access.Callers;
import dev.tokengate.access.TokenPolicy;
import dev.tokengate.credential.Credential;
import dev.tokengate.credential.Credentials;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.credential.TokenCookie;
import dev.tokengate.token.Policy;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.security.authentication.AuthenticationManagerResolver;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.web.authentication.AuthenticationConverter;
import org.springframework.security.web.authentication.WebAuthenticationDetails;
import org.springframework.security.web.context.RequestAttributeSecurityContextRepository;

/** Authenticates a token that comes with a DPoP proof or in the cookie, by the chain's own decoder and converter. */
final class ProofOrCookie {
    private final AuthenticationConverter bearerTokens;
    private final AuthenticationManagerResolver<HttpServletRequest> managers;
    private final boolean hasOurDecoder;
    private final Credentials credentials;
    private final TokenCookie cookie;
    private final PublicUrl publicUrl;
    private final SecurityContextHolderStrategy contexts;

    ProofOrCookie(
            AuthenticationConverter bearerTokens,
            AuthenticationManagerResolver<HttpServletRequest> managers,
            BeanFactory beans) {
        this.bearerTokens = bearerTokens;
        this.managers = managers;
        this.hasOurDecoder = beans.getBean(Policy.class).hasIssuers();
        this.credentials = beans.getBean(Credentials.class);
        this.cookie = beans.getBean(TokenCookie.class);
        this.publicUrl = beans.getBean(PublicUrl.class);
        this.contexts = beans.getBean(Callers.class).contexts();
    }

    /** Beside another decoder, a proof counts only where the application has turned on Spring's own DPoP. */
    void authenticateDpop(HttpServletRequest request, HttpServletResponse response) {
        if (hasOurDecoder) {
            String text = Credential.in(request, cookie).token();
            credentials.verify(
                    request,
                    publicUrl.targetOf(request),
                    Callers.presentationOf(text).certificate());
            Callers.markProven(text);
            signIn(request, response, authenticate(request, text));
        }
    }

    void authenticateCookie(HttpServletRequest request, HttpServletResponse response) {
        String text = cookie.tokenIn(request);
        // A token that the application's own resolver finds wins over the cookie.
        if (text != null && bearerTokens.convert(request) == null) {
            Authentication result = authenticate(request, text);
            try {
                cookie.requireCsrfProof(request, publicUrl.targetOf(request));
            } catch (RefusedException e) {
                throw e.refusal()
                        .about(TokenPolicy.tokenIn(result) instanceof VerifiedJwt token ? token : null)
                        .toException();
            }
            signIn(request, response, result);
        }
    }

    private Authentication authenticate(HttpServletRequest request, String text) {
        BearerTokenAuthenticationToken sent = new BearerTokenAuthenticationToken(text);
        sent.setDetails(new WebAuthenticationDetails(request));
        return managers.resolve(request).authenticate(sent);
    }

    private void signIn(HttpServletRequest request, HttpServletResponse response, Authentication result) {
        SecurityContext context = contexts.createEmptyContext();
        context.setAuthentication(result);
        contexts.setContext(context);
        new RequestAttributeSecurityContextRepository().saveContext(context, request, response);
    }
}
