package dev.tokengate.token;

import static dev.tokengate.token.Check.Tokens.ANY;
import static dev.tokengate.token.Check.Tokens.OURS;
import static dev.tokengate.token.Check.Tokens.SIGNED;
import static dev.tokengate.token.Check.When.EVERY_USE;
import static dev.tokengate.token.Check.When.ONCE;

import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The one list of checks, in order. The first failure is the refusal; all of them together are the Report. The
 * signature stands before every check of a claim, so a forger learns nothing about what the claims should be.
 */
enum Check {
    FORMAT("format", ONCE, SIGNED, OriginChecks::format),
    ALGORITHM("algorithm", ONCE, SIGNED, OriginChecks::algorithm),
    TYPE("type", ONCE, SIGNED, OriginChecks::type),
    ISSUER("issuer", ONCE, OURS, OriginChecks::issuer),
    KEY("key", ONCE, SIGNED, OriginChecks::key),
    SIGNATURE("signature", ONCE, SIGNED, OriginChecks::signature),
    AUDIENCE("audience", ONCE, ANY, ClaimChecks::audience),
    IDENTIFIERS("client", ONCE, OURS, ClaimChecks::identifiers),
    ACTORS("client", ONCE, OURS, ClaimChecks::actors),
    NOT_ID_TOKEN("client", ONCE, OURS, ClaimChecks::notIdToken),
    NOT_REFRESH_TOKEN("client", ONCE, OURS, ClaimChecks::notRefreshToken),
    NOT_ORG_TOKEN("client", ONCE, SIGNED, ClaimChecks::notOrgToken),
    CLIENT("client", ONCE, ANY, ClaimChecks::client),
    CLAIMS("claims", ONCE, ANY, ClaimChecks::requiredClaims),
    EXPIRY("expiry", EVERY_USE, OURS, UseChecks::expiry),
    NOT_BEFORE("not_before", EVERY_USE, OURS, UseChecks::notBefore),
    REVOCATION("revocation", EVERY_USE, ANY, UseChecks::revocation),
    NONCE("nonce", ONCE, OURS, ClaimChecks::nonce),
    DPOP_BINDING("binding", EVERY_USE, ANY, UseChecks::dpopBinding),
    CERTIFICATE_BINDING("binding", EVERY_USE, OURS, UseChecks::certificateBinding),
    VALIDATORS("custom", EVERY_USE, OURS, UseChecks::validators),
    // Last, so that a token which fails anyway costs none of the issuer's quota.
    INTROSPECTION("introspection", EVERY_USE, OURS, UseChecks::introspection);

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

    @SuppressWarnings("ImmutableEnumChecker") // Each is a static method.
    private final Function<Examination, Finding> check;

    Check(String line, When when, Tokens tokens, Function<Examination, Finding> check) {
        this.line = line;
        this.when = when;
        this.tokens = tokens;
        this.check = check;
    }

    Finding run(Examination exam) {
        if (!appliesTo(exam.trust)) {
            return Finding.skipped(
                    exam.trust == Trust.INTROSPECTION
                            ? "The issuer was asked instead."
                            : "Another decoder checks this.");
        }
        return check.apply(exam);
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
