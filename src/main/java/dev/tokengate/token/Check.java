package dev.tokengate.token;

import static dev.tokengate.token.Check.Tokens.ANY;
import static dev.tokengate.token.Check.Tokens.OURS;
import static dev.tokengate.token.Check.Tokens.SIGNED;
import static dev.tokengate.token.Check.When.EVERY_USE;
import static dev.tokengate.token.Check.When.ONCE;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The one list of checks, in order. The first failure is the refusal; all of them together are the Report. The
 * signature stands before every check of a claim, so a forger learns nothing about what the claims should be.
 */
enum Check {
    FORMAT("format", ONCE, SIGNED),
    ALGORITHM("algorithm", ONCE, SIGNED),
    TYPE("type", ONCE, SIGNED),
    ISSUER("issuer", ONCE, OURS),
    KEY("key", ONCE, SIGNED),
    SIGNATURE("signature", ONCE, SIGNED),
    AUDIENCE("audience", ONCE, ANY),
    IDENTIFIERS("client", ONCE, OURS),
    ACTORS("client", ONCE, OURS),
    NOT_ID_TOKEN("client", ONCE, OURS),
    NOT_REFRESH_TOKEN("client", ONCE, OURS),
    NOT_ORG_TOKEN("client", ONCE, SIGNED),
    CLIENT("client", ONCE, ANY),
    CLAIMS("claims", ONCE, ANY),
    EXPIRY("expiry", EVERY_USE, OURS),
    NOT_BEFORE("not_before", EVERY_USE, OURS),
    REVOCATION("revocation", EVERY_USE, ANY),
    NONCE("nonce", ONCE, OURS),
    DPOP_BINDING("binding", EVERY_USE, ANY),
    CERTIFICATE_BINDING("binding", EVERY_USE, OURS),
    VALIDATORS("custom", EVERY_USE, OURS),
    // Last, so that a token which fails anyway costs none of the issuer's quota.
    INTROSPECTION("introspection", EVERY_USE, OURS);

    /** The cache may skip a check only where the token's text and the settings alone decide it. */
    enum When {
        ONCE,
        EVERY_USE
    }

    /** Which tokens a check applies to. None applies to {@link Trust#ASSUMED} claims. */
    enum Tokens {
        /** JWTs whose signature we verify. */
        SIGNED,
        /** Also tokens that we introspect. */
        OURS,
        /** Also tokens that the application's own decoder or introspector accepted. */
        ANY
    }

    static final List<Check> ALL = List.of(values());
    static final List<Check> ON_EVERY_USE =
            ALL.stream().filter(check -> check.when == EVERY_USE).toList();

    /** The line of the Report that shows this check. */
    final String line;

    private final When when;
    private final Tokens tokens;

    Check(String line, When when, Tokens tokens) {
        this.line = line;
        this.when = when;
        this.tokens = tokens;
    }

    Finding run(Examination exam) {
        if (!appliesTo(exam.trust)) {
            return Finding.skipped(
                    exam.trust == Trust.INTROSPECTION
                            ? "The issuer was asked instead."
                            : "Another decoder checks this.");
        }
        // Not a method reference on each line: every one would be a class to generate at startup.
        return switch (this) {
            case FORMAT -> OriginChecks.format(exam);
            case ALGORITHM -> OriginChecks.algorithm(exam);
            case TYPE -> OriginChecks.type(exam);
            case ISSUER -> OriginChecks.issuer(exam);
            case KEY -> OriginChecks.key(exam);
            case SIGNATURE -> OriginChecks.signature(exam);
            case AUDIENCE -> ClaimChecks.audience(exam);
            case IDENTIFIERS -> ClaimChecks.identifiers(exam);
            case ACTORS -> ClaimChecks.actors(exam);
            case NOT_ID_TOKEN -> ClaimChecks.notIdToken(exam);
            case NOT_REFRESH_TOKEN -> ClaimChecks.notRefreshToken(exam);
            case NOT_ORG_TOKEN -> ClaimChecks.notOrgToken(exam);
            case CLIENT -> ClaimChecks.client(exam);
            case CLAIMS -> ClaimChecks.requiredClaims(exam);
            case NONCE -> ClaimChecks.nonce(exam);
            case EXPIRY -> UseChecks.expiry(exam);
            case NOT_BEFORE -> UseChecks.notBefore(exam);
            case REVOCATION -> UseChecks.revocation(exam);
            case DPOP_BINDING -> UseChecks.dpopBinding(exam);
            case CERTIFICATE_BINDING -> UseChecks.certificateBinding(exam);
            case VALIDATORS -> UseChecks.validators(exam);
            case INTROSPECTION -> UseChecks.introspection(exam);
        };
    }

    /** @param trust null for a JWT whose signature has not held yet */
    private boolean appliesTo(@Nullable Trust trust) {
        return trust == null
                || switch (trust) {
                    case ISSUER_KEY, LOCAL_SECRET -> true;
                    case INTROSPECTION -> tokens != SIGNED;
                    case OTHER_DECODER, OTHER_INTROSPECTOR -> tokens == ANY;
                    case ASSUMED -> false;
                };
    }
}
