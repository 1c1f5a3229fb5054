package dev.tokengate.token;

import com.nimbusds.jwt.JWT;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.JWTParser;
import dev.tokengate.issuer.FixedKeys;
import dev.tokengate.settings.ClaimNames;
import dev.tokengate.settings.ClaimRule;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.Examination.Context;
import java.net.URI;
import java.net.URL;
import java.text.ParseException;
import java.time.Clock;
import java.time.Instant;
import java.util.Collection;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.util.Assert;

/**
 * Tokens that something other than {@link TokenDecoder} has authenticated. They meet the checks that {@link Check}
 * marks ANY, which demand only what a setting asks for.
 */
public final class ExternalTokens {
    private final Context context;
    private final @Nullable List<String> audiences;
    private final ClaimNames claimNames;
    private final List<ClaimRule> requiredClaims;

    /** @param audiences empty for any */
    public ExternalTokens(
            Settings settings, Policy policy, List<String> audiences, @Nullable RevokedTokens denylist, Clock clock) {
        this.context = new Context(policy, denylist, null, List.of(), clock);
        this.audiences = audiences.isEmpty() ? null : audiences;
        // Where we have a main issuer, tokengate.issuer describes its tokens and no others.
        this.claimNames = policy.issuers().isEmpty() ? settings.issuer().claims() : ClaimNames.USUAL;
        this.requiredClaims = policy.issuers().isEmpty() ? settings.issuer().requireClaims() : List.of();
    }

    /** Whether our decoder would take this for its own. It parses as leniently as another decoder might, so that no spelling escapes. */
    public boolean namesOurIssuer(String text) {
        if (!context.policy().tokengateDecodes()) {
            return false;
        }
        try {
            JWT jwt = JWTParser.parse(Decryption.unwrap(text, context.policy().decryptionKeys()));
            JWTClaimsSet stated = jwt.getJWTClaimsSet();
            return stated != null
                    && context.policy()
                                    .issuerFor(
                                            new Claims(stated.getClaims()),
                                            jwt.getHeader().getAlgorithm().getName())
                            != null;
        } catch (ParseException | RefusedException notOurs) {
            return false;
        }
    }

    /**
     * @param granted Spring's authorities for the token, whose {@code SCOPE_x} and {@code GROUP_x} count too
     * @throws RefusedException or CannotCheckException as the decoder does
     */
    public VerifiedJwt verify(Jwt jwt, Trust trust, Presentation presentation, Collection<String> granted) {
        Assert.isTrue(trust.isExternal(), "Only TokenDecoder establishes that trust");
        Examination exam = read(jwt, trust, presentation);
        ClaimMapping mapping = exam.mapping();
        exam.summary = ClaimSummary.of(
                exam.claims,
                mapping,
                joined(mapping.scopes(exam.claims), Authorities.scopesIn(granted)),
                joined(mapping.groups(exam.claims), Authorities.groupsIn(granted)));
        return exam.verify(Check.ALL);
    }

    /** For a token that a session has kept: its decoder checked the expiry only when the token was sent. */
    public void requireNotExpired(VerifiedJwt token) {
        Instant expiry = token.getExpiresAt();
        if (expiry != null
                && !context.clock()
                        .instant()
                        .isBefore(expiry.plus(context.policy().clockSkew()))) {
            throw new Refusal(Reason.TOKEN_EXPIRED, "The token has expired.")
                    .about(token)
                    .toException();
        }
    }

    /** For a converter, which Spring asks before any check of ours has run. */
    public ClaimSummary summaryOf(Jwt jwt) {
        return read(jwt, Trust.OTHER_DECODER, Presentation.BEARER).summary();
    }

    private Examination read(Jwt jwt, Trust trust, Presentation presentation) {
        Map<String, Object> plain = new LinkedHashMap<>(jwt.getClaims());
        // Spring makes up a missing iat as one second before exp, which would get the token past a cut-off.
        if (plain.get("exp") instanceof Instant expiry && expiry.minusSeconds(1).equals(plain.get("iat"))) {
            plain.remove("iat");
        }
        plain.replaceAll((name, value) -> value instanceof Instant time
                ? time.getEpochSecond()
                : value instanceof Date date
                        ? date.toInstant().getEpochSecond()
                        : value instanceof URL || value instanceof URI ? value.toString() : value);
        Examination exam = new Examination(context, jwt.getTokenValue(), presentation);
        try {
            exam.claims = new Claims(TokenJson.freeze(plain));
        } catch (TokenJson.TooDeep e) {
            throw Reason.CLAIM_INVALID.exception("The token's claims nest deeper than 64 levels.");
        }
        exam.header = jwt.getHeaders();
        exam.trust = trust;
        exam.issuer = issuerOf(exam.claims, trust);
        return exam;
    }

    /** An issuer of ours lends its claim settings. A test's claims that name no issuer are read as the main one's. */
    private TrustedIssuer issuerOf(Claims claims, Trust trust) {
        TrustedIssuer named = trust == Trust.ASSUMED && !claims.has("iss")
                ? context.policy().issuers().stream().findFirst().orElse(null)
                : context.policy().issuerFor(claims, "");
        return new TrustedIssuer(
                null,
                audiences,
                List.of(),
                new FixedKeys(List.of()),
                trust,
                named == null ? claimNames : named.claimNames(),
                List.of(),
                named == null ? requiredClaims : named.requiredClaims(),
                null,
                named == null ? null : named.tenant(),
                null);
    }

    private static List<String> joined(List<String> some, List<String> more) {
        return Stream.concat(some.stream(), more.stream()).distinct().toList();
    }
}
