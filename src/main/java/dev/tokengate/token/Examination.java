package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.ClaimNames;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.jwt.Jwt;

/** One token on its way through the checks, with what the earlier ones established for the later ones. */
final class Examination {
    /**
     * What holds for every token.
     *
     * @param denylist null where there is none, as on the command line
     * @param introspection null while {@code tokengate.introspection.mode} is off
     */
    record Context(
            Policy policy,
            @Nullable RevokedTokens denylist,
            @Nullable Introspection introspection,
            List<OAuth2TokenValidator<Jwt>> validators,
            Clock clock) {}

    final Context context;
    final Policy policy;
    final Presentation presentation;
    final Instant now;

    /** As it was sent, which may be encrypted. */
    final String text;

    /** What was inside an encrypted token. */
    Decryption.@Nullable Decrypted decrypted;

    /** Null unless the token is a JWT that this examination verifies. */
    @Nullable
    UnverifiedToken parsed;

    Map<String, Object> header = Map.of();
    Claims claims = new Claims(Map.of());

    /** Null when the token names no trusted issuer. */
    @Nullable
    TrustedIssuer issuer;

    /** The keys to try, as the key check found them. */
    List<VerificationKey> candidates = List.of();

    /** The key that the signature held under. */
    @Nullable
    VerificationKey key;

    /** Null while nothing shows that the claims are the issuer's. */
    @Nullable
    Trust trust;

    @Nullable
    ClaimSummary summary;

    Examination(Context context, String text, Presentation presentation) {
        this.context = context;
        this.policy = context.policy;
        this.text = text;
        this.presentation = presentation;
        this.now = context.clock.instant();
    }

    /**
     * The only place where a VerifiedJwt, and so a Caller, is made.
     *
     * @throws RefusedException or CannotCheckException at the first check that fails
     */
    VerifiedJwt verify(List<Check> checks) {
        for (Check check : checks) {
            require(check);
        }
        requireNonNull(trust, "no check failed, yet the token is not known to be authentic");
        return new VerifiedJwt(
                text, signedText(), header, claims, summary(), trust, issuer == null ? null : issuer.tenant());
    }

    void require(Check check) {
        Finding finding = check.run(this);
        if (finding.reason() != null) {
            Refusal refusal = new Refusal(finding.reason(), finding.detail(), finding.hint());
            throw (trust == null ? refusal : refusal.about(summary())).toException();
        }
    }

    ClaimSummary summary() {
        if (summary == null) {
            summary = ClaimSummary.of(claims, mapping());
        }
        return summary;
    }

    ClaimMapping mapping() {
        return new ClaimMapping(issuer == null ? ClaimNames.USUAL : issuer.claimNames(), policy.groupsClaim());
    }

    /** The token inside an encrypted one, and otherwise the token itself. */
    String signedText() {
        return decrypted == null ? text : decrypted.text();
    }

    UnverifiedToken token() {
        return requireNonNull(parsed);
    }

    /** A signed {@code typ} of at+jwt decides, whatever the claims look like. */
    boolean isMisusedIdToken() {
        return policy.isForAccessTokens()
                && (parsed == null || !parsed.type().equals("at+jwt"))
                && claims.looksLikeIdToken(!mapping().scopeClaims(claims).isEmpty());
    }
}
