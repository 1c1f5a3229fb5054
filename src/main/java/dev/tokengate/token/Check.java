package dev.tokengate.token;

import java.util.List;
import java.util.Locale;

/**
 * The one list of checks, in order. The first failure is the refusal; all of them together are the Report. The
 * signature stands before every check of a claim, so a forger learns nothing about what the claims should be.
 */
enum Check {
    FORMAT(When.ONCE),
    ALGORITHM(When.ONCE),
    TYPE(When.ONCE),
    ISSUER(When.ONCE),
    KEY(When.ONCE),
    SIGNATURE(When.ONCE),
    AUDIENCE(When.ONCE),
    CLIENT(When.ONCE),
    CLAIMS(When.ONCE),
    EXPIRY(When.EVERY_USE),
    NOT_BEFORE(When.EVERY_USE),
    REVOCATION(When.EVERY_USE),
    NONCE(When.ONCE),
    BINDING(When.EVERY_USE),
    CUSTOM(When.EVERY_USE),
    // Last, so that a token which fails anyway costs none of the issuer's quota.
    INTROSPECTION(When.EVERY_USE);

    /** Whether the cache may answer for a check: only where the token's text and the settings alone decide it. */
    enum When {
        ONCE,
        EVERY_USE
    }

    static final List<Check> ALL = List.of(values());
    static final List<Check> UP_TO_SIGNATURE = ALL.subList(0, ALL.indexOf(SIGNATURE) + 1);
    static final List<Check> ON_EVERY_USE =
            ALL.stream().filter(check -> check.when == When.EVERY_USE).toList();

    private final When when;

    Check(When when) {
        this.when = when;
    }

    Finding run(Examination exam) {
        if (exam.isVouchedFor() && compareTo(SIGNATURE) <= 0) {
            return this == ISSUER
                    ? Finding.passed("The issuer is trusted.")
                    : Finding.skipped("The issuer was asked instead.");
        }
        return switch (this) {
            case FORMAT -> OriginChecks.format(exam);
            case ALGORITHM -> OriginChecks.algorithm(exam);
            case TYPE -> OriginChecks.type(exam);
            case ISSUER -> OriginChecks.issuer(exam);
            case KEY -> OriginChecks.key(exam);
            case SIGNATURE -> OriginChecks.signature(exam);
            case AUDIENCE -> ClaimChecks.audience(exam);
            case CLIENT -> ClaimChecks.client(exam);
            case CLAIMS -> ClaimChecks.requiredClaims(exam);
            case EXPIRY -> ClaimChecks.expiry(exam);
            case NOT_BEFORE -> ClaimChecks.notBefore(exam);
            case REVOCATION -> ClaimChecks.revocation(exam);
            case NONCE -> ClaimChecks.nonce(exam);
            case BINDING -> ClaimChecks.binding(exam);
            case CUSTOM -> ClaimChecks.custom(exam);
            case INTROSPECTION -> ClaimChecks.introspection(exam);
        };
    }

    /** These concern few tokens, and have a line in the Report only when they ran. */
    boolean showsAs(Report.Result result) {
        return (this != CLAIMS && compareTo(BINDING) < 0) || result != Report.Result.SKIPPED;
    }

    Report.Line line(Finding finding) {
        return new Report.Line(name().toLowerCase(Locale.ROOT), finding.result(), finding.detail(), finding.hint());
    }
}
