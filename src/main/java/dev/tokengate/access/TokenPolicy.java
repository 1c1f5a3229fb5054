package dev.tokengate.access;

import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.JWTParser;
import dev.tokengate.requirement.Authorizer;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.settings.IntrospectionSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.ExternalTokens;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.TextMistakes;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.Trust;
import dev.tokengate.token.VerifiedJwt;
import java.text.ParseException;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.oauth2.core.OAuth2AuthenticatedPrincipal;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.ReactiveJwtDecoder;
import org.springframework.security.oauth2.server.resource.authentication.AbstractOAuth2TokenAuthenticationToken;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthentication;
import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;

/**
 * Applies our policy to the token behind an Authentication, whoever decoded it and whatever a converter made of it. A
 * token that names one of our issuers passes all our checks. Any other passes those that a setting asks for. A
 * failed check throws as the decoder does.
 */
public final class TokenPolicy {
    /** Only then can a token that is no real JWT be one of spring-security-test's. */
    private static final boolean UNDER_TEST =
            ClassUtils.isPresent("org.springframework.security.test.context.TestSecurityContextHolder", null);

    private final TokenDecoder decoder;
    private final ExternalTokens external;
    private final Authorizer authorizer;
    private final boolean tokengateDecodes;
    private final boolean introspects;
    private final Supplier<Boolean> decoderIsMocked;

    TokenPolicy(
            TokenDecoder decoder,
            ExternalTokens external,
            Authorizer authorizer,
            Policy policy,
            Settings settings,
            ListableBeanFactory beans) {
        this.decoder = decoder;
        this.external = external;
        this.authorizer = authorizer;
        this.tokengateDecodes = policy.tokengateDecodes();
        this.introspects = settings.introspection().mode() != IntrospectionSettings.Mode.OFF;
        this.decoderIsMocked = SingletonSupplier.of(() -> Stream.of(JwtDecoder.class, ReactiveJwtDecoder.class)
                .flatMap(type -> beans.getBeanProvider(type).stream())
                .anyMatch(bean -> bean.getClass().getName().contains("$MockitoMock$")));
    }

    public boolean tokengateDecodes() {
        return tokengateDecodes;
    }

    /**
     * For a token that Spring Security has just authenticated.
     *
     * @param startNanos {@code System.nanoTime()} just before Spring was asked
     */
    public VerifiedJwt checkSent(Authentication result, String text, Presentation presentation, long startNanos) {
        Jwt held = tokenIn(result);
        if (held instanceof VerifiedJwt ours && ours.getTokenValue().equals(text)) {
            // An older one comes from a cache that the application has put around our decoder.
            return ours.wasCheckedSince(startNanos) ? ours : decoder.decode(text, presentation);
        }
        if (decoderIsMocked.get()) {
            return verify(held != null ? held : stated(text, result), Trust.ASSUMED, result, presentation);
        }
        if (external.namesOurIssuer(text) || (introspects && held == null && !isJwt(text))) {
            return decoder.decode(text, presentation);
        }
        // Our resolver leaves the token's form to our decoder, which has not seen this one.
        if (tokengateDecodes && !TextMistakes.hasBearerSyntax(text) && isJwt(text)) {
            throw Reason.TOKEN_MALFORMED.exception("The token has characters that a bearer token may not have.");
        }
        return held != null && held.getTokenValue().equals(text)
                ? verify(held, trustIn(result), result, presentation)
                : verify(stated(text, result), Trust.OTHER_DECODER, result, presentation);
    }

    /** For an Authentication from a session, a test, or a filter of the application's. Null if it holds no token. */
    public @Nullable VerifiedJwt checkHeld(
            Authentication authentication, Function<String, Presentation> presentationOf) {
        Jwt held = tokenIn(authentication);
        if (held == null) {
            return null;
        }
        String text = held.getTokenValue();
        Presentation presentation = presentationOf.apply(text);
        if (decoderIsMocked.get() || (UNDER_TEST && !(held instanceof VerifiedJwt) && !isJwt(text))) {
            return verify(held, Trust.ASSUMED, authentication, presentation);
        }
        if (held instanceof VerifiedJwt || external.namesOurIssuer(text)) {
            return decoder.decode(text, presentation);
        }
        VerifiedJwt token = verify(held, trustIn(authentication), authentication, presentation);
        external.requireNotExpired(token);
        return token;
    }

    /** Beside another decoder, a session outlasts its token as on stock Spring, though it has no Caller. */
    public boolean endsSession(Refusal ofItsToken) {
        return tokengateDecodes || ofItsToken.reason() != Reason.TOKEN_EXPIRED;
    }

    public VerifiedJwt checkNotRevoked(VerifiedJwt token) {
        decoder.requireNotRevoked(token);
        return token;
    }

    public void authorize(VerifiedJwt token, List<Requirement> requirements, Map<String, String> pathVariables) {
        for (Requirement requirement : requirements) {
            authorizer.authorize(token, requirement, pathVariables, () -> requirements);
        }
    }

    /** Null where the Authentication has kept none. An introspection response comes in the form of a Jwt. */
    public static @Nullable Jwt tokenIn(Authentication authentication) {
        Jwt held = anyTokenIn(authentication);
        // A test's mock may have no token, or one without text.
        return held == null || held.getTokenValue() == null ? null : held;
    }

    private static @Nullable Jwt anyTokenIn(Authentication authentication) {
        if (authentication instanceof AbstractOAuth2TokenAuthenticationToken<?> usual && usual.getToken() != null) {
            return usual.getToken() instanceof Jwt jwt
                    ? jwt
                    : withClaims(usual.getToken().getTokenValue(), usual.getTokenAttributes(), usual);
        }
        return authentication.getPrincipal() instanceof Jwt jwt
                ? jwt
                : authentication.getCredentials() instanceof Jwt jwt ? jwt : null;
    }

    private static Trust trustIn(Authentication authentication) {
        return authentication instanceof BearerTokenAuthentication ? Trust.OTHER_INTROSPECTOR : Trust.OTHER_DECODER;
    }

    /** The converter has dropped the token. Spring authenticated this very text, so what it states can be believed. */
    private static Jwt stated(String text, Authentication result) {
        Map<String, Object> claims = result.getPrincipal() instanceof OAuth2AuthenticatedPrincipal principal
                ? principal.getAttributes()
                : Map.of();
        try {
            JWTClaimsSet signed = JWTParser.parse(text).getJWTClaimsSet();
            return withClaims(text, signed == null ? claims : signed.getClaims(), result);
        } catch (ParseException opaque) {
            return withClaims(text, claims, result);
        }
    }

    /** As leniently as another decoder might parse it. */
    private static boolean isJwt(String text) {
        try {
            return JWTParser.parse(text) != null;
        } catch (ParseException opaque) {
            return false;
        }
    }

    /** Spring's Jwt must have a header and a claim. */
    private static Jwt withClaims(String text, Map<String, Object> claims, Authentication result) {
        return new Jwt(
                text, null, null, Map.of("typ", "opaque"), claims.isEmpty() ? Map.of("sub", result.getName()) : claims);
    }

    private VerifiedJwt verify(Jwt jwt, Trust trust, Authentication authentication, Presentation presentation) {
        return external.verify(
                jwt, trust, presentation, AuthorityUtils.authorityListToSet(authentication.getAuthorities()));
    }
}
