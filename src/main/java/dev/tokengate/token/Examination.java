package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import dev.tokengate.issuer.VerificationKey;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One token on its way through the checks, with what the earlier ones established for the later ones. */
final class Examination {
    final Policy policy;
    final Presentation presentation;
    final Instant now;
    final Claims claims;

    /** Null when no trusted issuer answers for the token. */
    final @Nullable TrustedIssuer issuer;

    /** Set by the key check. */
    List<VerificationKey> candidates = List.of();

    /** Set by the signature check, and only when the signature holds. */
    @Nullable
    Authentic authentic;

    private final @Nullable ParsedToken token;

    /** A token whose signature held, which is what the cache keeps. */
    record Authentic(VerifiedJwt jwt, Claims claims, TrustedIssuer issuer, VerificationKey key) {}

    Examination(ParsedToken token, Policy policy, Presentation presentation, Instant now) {
        this.token = token;
        this.policy = policy;
        this.presentation = presentation;
        this.now = now;
        this.claims = new Claims(token.claims());
        String algorithm = token.joseHeader().getAlgorithm().getName();
        this.issuer = policy.issuers().stream()
                .filter(trusted -> trusted.answersFor(claims, algorithm))
                .findFirst()
                .orElse(null);
    }

    /** For a token that comes back: only the checks that run on every use may be given this. */
    Examination(Authentic known, Policy policy, Presentation presentation, Instant now) {
        this.token = null;
        this.policy = policy;
        this.presentation = presentation;
        this.now = now;
        this.claims = known.claims;
        this.issuer = known.issuer;
        this.authentic = known;
    }

    ParsedToken token() {
        return requireNonNull(token);
    }

    String algorithm() {
        return token().joseHeader().getAlgorithm().getName();
    }
}
