package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JOSEObjectType;
import dev.tokengate.key.VerificationKey;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.jwt.Jwt;

/** One token on its way through the checks, with what the earlier ones established for the later ones. */
final class Examination {
    /** What holds for every token. */
    record Setting(
            Policy policy, Introspection introspection, List<OAuth2TokenValidator<Jwt>> validators, Clock clock) {}

    /**
     * A token that is known to come from its issuer, though it may yet fail a check of its claims.
     *
     * @param key the one that its signature held under; null when the issuer vouched for it instead
     */
    record Authentic(
            VerifiedJwt jwt, TrustedIssuer issuer, @Nullable VerificationKey key) {
        static Authentic signed(
                String text,
                String signedText,
                Map<String, Object> header,
                Claims claims,
                Facts facts,
                TrustedIssuer issuer,
                VerificationKey key) {
            VerifiedJwt.Source source =
                    issuer.claimsOptional() ? VerifiedJwt.Source.LOCAL_SECRET : VerifiedJwt.Source.SIGNATURE;
            return new Authentic(new VerifiedJwt(text, signedText, header, claims, facts, source), issuer, key);
        }
    }

    final Policy policy;
    final Introspection introspection;
    final List<OAuth2TokenValidator<Jwt>> validators;
    final Presentation presentation;
    final Instant now;
    final Claims claims;
    final Terms terms;

    /** As it was sent, which may be encrypted. */
    final String text;

    /** Null when no trusted issuer answers for the token. */
    final @Nullable TrustedIssuer issuer;

    /** Null when the token is a cached one, or one that its issuer vouched for. */
    final @Nullable UnverifiedToken parsed;

    /** Set by the key check. */
    List<VerificationKey> candidates = List.of();

    /** For a parsed token, set by the signature check, and only when the signature holds. */
    @Nullable
    Authentic authentic;

    private Examination(
            Setting setting,
            Presentation presentation,
            String text,
            Claims claims,
            Terms terms,
            @Nullable TrustedIssuer issuer,
            @Nullable UnverifiedToken parsed) {
        this.policy = setting.policy;
        this.introspection = setting.introspection;
        this.validators = setting.validators;
        this.presentation = presentation;
        this.now = setting.clock.instant();
        this.text = text;
        this.claims = claims;
        this.terms = terms;
        this.issuer = issuer;
        this.parsed = parsed;
    }

    static Examination of(String text, UnverifiedToken token, Setting setting, Presentation presentation) {
        Claims claims = new Claims(token.claims());
        String algorithm = token.joseHeader().getAlgorithm().getName();
        TrustedIssuer issuer = setting.policy.issuers().stream()
                .filter(trusted -> trusted.answersFor(claims, algorithm))
                .findFirst()
                .orElse(null);
        return new Examination(setting, presentation, text, claims, Terms.of(claims), issuer, token);
    }

    static Examination of(Authentic known, Setting setting, Presentation presentation) {
        Examination exam = new Examination(
                setting,
                presentation,
                known.jwt.getTokenValue(),
                known.jwt.claims,
                known.jwt.facts.terms(),
                known.issuer,
                null);
        exam.authentic = known;
        return exam;
    }

    boolean isVouchedFor() {
        return authentic != null && authentic.key == null;
    }

    Mapping mapping() {
        return policy.mappingOf(issuer);
    }

    UnverifiedToken token() {
        return requireNonNull(parsed);
    }

    String algorithm() {
        return token().joseHeader().getAlgorithm().getName();
    }

    /** The header's {@code typ}, or empty. */
    String type() {
        JOSEObjectType type = parsed == null ? null : parsed.joseHeader().getType();
        return type == null ? "" : plainType(type.getType());
    }

    static String plainType(String mediaType) {
        String name = mediaType.toLowerCase(Locale.ROOT);
        return name.startsWith("application/") ? name.substring("application/".length()) : name;
    }

    /** A signed type of at+jwt decides, whatever the claims look like. */
    boolean isMisusedIdToken() {
        return policy.kind() == Policy.Kind.ACCESS
                && !type().equals("at+jwt")
                && claims.looksLikeIdToken(!mapping().scopeClaims(claims).isEmpty());
    }
}
