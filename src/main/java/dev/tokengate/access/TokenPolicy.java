package dev.tokengate.access;

import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.JWTParser;
import dev.tokengate.settings.IntrospectionSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.ExternalTokens;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RevokedTokens;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.Trust;
import dev.tokengate.token.VerifiedJwt;
import java.text.ParseException;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;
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
 * token that names one of our issuers passes all our checks. Any other passes those that a setting asks for.
 */
public final class TokenPolicy {
    private static final Pattern SIGNED_JWT = Pattern.compile("[\\w-]++\\.[\\w-]++\\..+");

    /** RFC 6750, 2.1. */
    private static final Pattern BEARER_TOKEN = Pattern.compile("[\\w.~+/-]++=*+");

    /** Only then can a token that is no real JWT be one of spring-security-test's. */
    private static final boolean UNDER_TEST =
            ClassUtils.isPresent("org.springframework.security.test.context.TestSecurityContextHolder", null);

    private final TokenDecoder decoder;
    private final ExternalTokens external;
    private final @Nullable RevokedTokens denylist;
    private final boolean hasOurDecoder;
    private final boolean introspects;
    private final Supplier<Boolean> decoderIsMocked;

    TokenPolicy(
            TokenDecoder decoder,
            ExternalTokens external,
            Policy policy,
            Settings settings,
            ListableBeanFactory beans) {
        this.decoder = decoder;
        this.external = external;
        this.denylist = beans.getBeanProvider(RevokedTokens.class).getIfAvailable();
        this.hasOurDecoder = policy.hasIssuers();
        this.introspects = settings.introspection().mode() != IntrospectionSettings.Mode.OFF;
        this.decoderIsMocked = SingletonSupplier.of(() -> Stream.of(JwtDecoder.class, ReactiveJwtDecoder.class)
                .flatMap(type -> beans.getBeanProvider(type).stream())
                .anyMatch(bean -> bean.getClass().getName().contains("$MockitoMock$")));
    }

    /**
     * For a token that Spring Security has just authenticated.
     *
     * @param text as the request brought it
     * @param startNanos {@code System.nanoTime()} just before Spring was asked
     * @throws RefusedException or CannotCheckException as the decoder does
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
        if (external.namesOurIssuer(text)
                || (introspects && held == null && !SIGNED_JWT.matcher(text).matches())) {
            return decoder.decode(text, presentation);
        }
        // Our resolver leaves the token's form to our decoder, which has not seen this one.
        if (hasOurDecoder
                && SIGNED_JWT.matcher(text).matches()
                && !BEARER_TOKEN.matcher(text).matches()) {
            throw new Refusal(Reason.TOKEN_MALFORMED, "The token has characters that a bearer token may not have.")
                    .toException();
        }
        return held != null && held.getTokenValue().equals(text)
                ? verify(held, trustIn(result), result, presentation)
                : verify(stated(text, result), Trust.OTHER_DECODER, result, presentation);
    }

    /**
     * For an Authentication from anywhere else: a session, a test, or a filter of the application's.
     *
     * @return null if it holds no token
     */
    public @Nullable VerifiedJwt checkHeld(Authentication authentication, Presentation presentation) {
        Jwt held = tokenIn(authentication);
        if (held == null) {
            return null;
        }
        String text = held.getTokenValue();
        if (decoderIsMocked.get() || (UNDER_TEST && !(held instanceof VerifiedJwt) && !text.startsWith("eyJ"))) {
            return verify(held, Trust.ASSUMED, authentication, presentation);
        }
        if (held instanceof VerifiedJwt || external.namesOurIssuer(text)) {
            return decoder.decode(text, presentation);
        }
        VerifiedJwt token = verify(held, trustIn(authentication), authentication, presentation);
        external.requireNotExpired(token);
        return token;
    }

    /** For work that outlives its request, such as an {@code @Async} method or a WebSocket: it ends at a revocation, not at expiry. */
    public VerifiedJwt checkNotRevoked(VerifiedJwt token) {
        Refusal revoked = denylist == null
                ? null
                : denylist.objectionTo(
                        token.summary(), token.signedText(), token.trust().isIntrospected());
        if (revoked != null) {
            throw revoked.about(token).toException();
        }
        return token;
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
