package dev.tokengate.autoconfigure;

import dev.tokengate.access.Callers;
import dev.tokengate.access.Endpoints;
import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.credential.Credentials;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Resources;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Claims;
import dev.tokengate.token.ExternalTokens;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.security.authentication.AuthenticationManager;
import org.springframework.security.authentication.AuthenticationServiceException;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.oauth2.server.resource.authentication.AbstractOAuth2TokenAuthenticationToken;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.oauth2.server.resource.web.authentication.BearerTokenAuthenticationFilter;
import org.springframework.security.web.authentication.WebAuthenticationDetails;
import org.springframework.security.web.context.RequestAttributeSecurityContextRepository;

/**
 * Stands around Spring's bearer filter, which does the authenticating. It adds what that one lacks: public routes,
 * DPoP and the cookie on the same provider, a 503 for an outage, and the reason in each refusal.
 */
final class ResourceServerFilter extends BearerTokenAuthenticationFilter {
    private final BearerTokenAuthenticationFilter springs;
    private final AuthenticationManager manager;
    private final ChainRules rules;
    private final SecurityContextHolderStrategy contexts;
    private final TokenDecoder decoder;
    private final ExternalTokens external;
    private final boolean decoderIsMocked;
    private final Credentials credentials;
    private final PublicUrl publicUrl;
    private final Refusals refusals;
    private final Decisions decisions;
    private final Resources resources;
    private final Endpoints endpoints;

    ResourceServerFilter(
            BearerTokenAuthenticationFilter springs,
            AuthenticationManager manager,
            ChainRules rules,
            SecurityContextHolderStrategy contexts,
            BeanFactory beans) {
        super(manager);
        this.springs = springs;
        this.manager = manager;
        this.rules = rules;
        this.contexts = contexts;
        this.external = beans.getBean(ExternalTokens.class);
        this.decoder = beans.getBean(TokenDecoder.class);
        this.decoderIsMocked = !(beans.getBean("tokengateJwtDecoder") instanceof Attempt.Decoder);
        this.credentials = beans.getBean(Credentials.class);
        this.publicUrl = beans.getBean(PublicUrl.class);
        this.refusals = beans.getBean(Refusals.class);
        this.decisions = beans.getBean(Decisions.class);
        this.resources = beans.getBean(Resources.class);
        this.endpoints = beans.getBean(Endpoints.class);
    }

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        if (isAsyncDispatch(request) || rules.opens(request)) {
            chain.doFilter(request, response);
        } else {
            authenticate(request, response, chain);
        }
        refusals.complete(request, response);
    }

    private void authenticate(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        Authentication before = contexts.getContext().getAuthentication();
        try (Attempt attempt = new Attempt(
                text -> meantFor(request, decoder.decode(text)),
                refusal -> refusals.record(request, response, refusal))) {
            springs.doFilter(request, response, (same, sameResponse) -> {
                if (attempt.token() != null || passesOtherwise(request, response, attempt, before)) {
                    attempt.checkWith(null);
                    proceed(request, response, chain, attempt.token());
                }
            });
            if (!attempt.isOver() && Refusals.isBare(response)) {
                // Unless the decoder has given a reason, it was the application's resolver, converter or own decoder.
                Reason reason = response.getStatus() == 400
                        ? Reason.REQUEST_INVALID
                        : attempt.token() == null ? Reason.TOKEN_MALFORMED : Reason.CLAIM_INVALID;
                refusals.record(request, response, new Refusal(reason, "The application does not take this token."));
            }
        } catch (AuthenticationServiceException failure) {
            if (!(failure.getCause() instanceof CannotCheckException outage)) {
                throw failure;
            }
            refusals.write(request, response, outage.refusal());
        }
    }

    private void proceed(
            HttpServletRequest request, HttpServletResponse response, FilterChain chain, @Nullable VerifiedJwt token)
            throws ServletException, IOException {
        request.setAttribute(Callers.TOKEN, token);
        try {
            chain.doFilter(request, response);
        } finally {
            if (token != null && !Refusals.wasRefused(request)) {
                decisions.allowed(request, () -> refusals.callOf(request), token);
            }
        }
    }

    /** Spring's filter has not asked our decoder: there is no Bearer token, or the chain has a decoder of its own. */
    @SuppressWarnings("ReferenceEquality")
    private boolean passesOtherwise(
            HttpServletRequest request, HttpServletResponse response, Attempt attempt, @Nullable Authentication before)
            throws ServletException, IOException {
        Authentication now = contexts.getContext().getAuthentication();
        try {
            if (now == before && credentials.hasProofOrCookie(request)) {
                authenticateCarried(request, response, attempt);
            } else if (now != before && !decoderIsMocked) {
                // Our settings for our issuers, and the denylist, hold in that chain too.
                String text = now instanceof AbstractOAuth2TokenAuthenticationToken<?> theirs
                        ? theirs.getToken().getTokenValue()
                        : AuthorizationHeader.bearerTokenIn(request);
                if (text != null && external.namesOurIssuer(text)) {
                    attempt.verify(text);
                } else if (now instanceof AbstractOAuth2TokenAuthenticationToken<?> theirs) {
                    Object audience = theirs.getTokenAttributes().getOrDefault("aud", List.of());
                    requireAudience(request, new Claims(Map.of("aud", audience)).audiences(), null);
                }
            }
            return true;
        } catch (CannotCheckException e) {
            refusals.write(request, response, e.refusal());
        } catch (RefusedException e) {
            refusals.record(request, response, e.refusal());
            rules.entryPoint()
                    .commence(
                            request,
                            response,
                            new InvalidBearerTokenException(e.refusal().detail(), e));
        } catch (AuthenticationServiceException e) {
            throw e;
        } catch (AuthenticationException e) {
            rules.entryPoint().commence(request, response, e);
        }
        contexts.clearContext();
        return false;
    }

    private VerifiedJwt meantFor(HttpServletRequest request, VerifiedJwt token) {
        requireAudience(request, token.caller().audiences(), token);
        return token;
    }

    private void requireAudience(HttpServletRequest request, List<String> audiences, @Nullable VerifiedJwt token) {
        if (resources.narrowing().isEmpty()) {
            return;
        }
        RequestTarget target = publicUrl.targetOf(request);
        Refusal objection = resources.objectionTo(audiences, target);
        if (objection == null && resources.covering(target) == null) {
            // A controller answers under any Host header, so naming another host must not lift the demand.
            Refusal onAnyHost = resources.objectionTo(audiences, target.at(null));
            objection = onAnyHost == null || endpoints.isBuiltIn(request) ? null : onAnyHost;
        }
        if (objection != null) {
            throw objection.about(token).toException();
        }
    }

    private void authenticateCarried(HttpServletRequest request, HttpServletResponse response, Attempt attempt) {
        String text = credentials.tokenIn(request);
        attempt.checkWith(same -> meantFor(request, credentials.verify(request, publicUrl.targetOf(request))));
        BearerTokenAuthenticationToken sent = new BearerTokenAuthenticationToken(text);
        sent.setDetails(new WebAuthenticationDetails(request));
        Authentication caller = manager.authenticate(sent);
        if (attempt.token() == null) {
            // The chain's own decoder has seen the token, but neither the proof nor the CSRF header.
            attempt.verify(text);
        }
        SecurityContext context = contexts.createEmptyContext();
        context.setAuthentication(caller);
        contexts.setContext(context);
        new RequestAttributeSecurityContextRepository().saveContext(context, request, response);
    }

    @Override
    protected boolean shouldNotFilterAsyncDispatch() {
        return false;
    }
}
