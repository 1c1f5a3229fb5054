package dev.tokengate.token;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Every check's result on one token. Header and claims are as the token states them: trust them only when valid.
 *
 * @param reason that of the first failed check, and so the one that a request with this token is refused for
 */
public record Report(
        boolean valid,
        @Nullable Reason reason,
        @Nullable Map<String, Object> header,
        @Nullable Map<String, Object> claims,
        @Nullable Mapped mapping,
        List<Line> checks) {
    /** These concern few tokens, and are left out where they were skipped. */
    private static final Set<String> RARE_LINES = Set.of("claims", "binding", "custom", "introspection");

    static Report of(Examination exam) {
        return of(
                exam.parsed == null ? null : exam.header,
                exam.claims.all(),
                Mapped.of(exam.claims, exam.mapping()),
                check -> check.run(exam));
    }

    static Report ofUnreadable(Refusal refusal) {
        Check failed = switch (refusal.reason()) {
            case TOKEN_MALFORMED, TOKEN_TOO_LARGE, ALGORITHM_NOT_ALLOWED, KEY_UNKNOWN -> Check.FORMAT;
            default -> Check.INTROSPECTION;
        };
        return of(
                null,
                null,
                null,
                check -> check == failed ? Finding.failed(refusal) : Finding.skipped("The token cannot be read."));
    }

    private static Report of(
            @Nullable Map<String, Object> header,
            @Nullable Map<String, Object> claims,
            @Nullable Mapped mapping,
            Function<Check, Finding> findings) {
        // Of the checks that share a line, it shows the first that failed, or else the last that ran.
        Map<String, Finding> byLine = new LinkedHashMap<>();
        for (Check check : Check.ALL) {
            byLine.merge(
                    check.line,
                    findings.apply(check),
                    (earlier, later) -> earlier.reason() != null || !later.ran() ? earlier : later);
        }
        byLine.entrySet().removeIf(line -> !line.getValue().ran() && RARE_LINES.contains(line.getKey()));
        List<Line> lines = new ArrayList<>();
        byLine.forEach(
                (name, finding) -> lines.add(new Line(name, Result.of(finding), finding.detail(), finding.hint())));
        Reason reason = byLine.values().stream()
                .map(Finding::reason)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
        return new Report(reason == null, reason, header, claims, mapping, lines);
    }

    /** Whether the signature is known to hold. The token may still be expired, revoked or meant for others. */
    public boolean hasValidSignature() {
        return checks.stream().anyMatch(line -> line.name.equals("signature") && line.result == Result.PASSED);
    }

    /** What the issuer's settings make of the claims, and which claims gave it. */
    public record Mapped(
            List<String> scopes,
            List<String> scopesFrom,
            List<String> groups,
            List<String> groupsFrom,
            @Nullable String client,
            @Nullable String clientFrom) {
        static Mapped of(Claims claims, ClaimMapping mapping) {
            return new Mapped(
                    mapping.scopes(claims),
                    mapping.scopeClaims(claims),
                    mapping.groups(claims),
                    mapping.groupClaims(claims),
                    mapping.client(claims),
                    mapping.clientClaim(claims));
        }

        public String sentence() {
            return "Scopes: " + source(scopesFrom) + ". Groups: " + source(groupsFrom) + ". Client: "
                    + source(Stream.ofNullable(clientFrom).toList()) + ".";
        }

        private static String source(List<String> claims) {
            return claims.isEmpty() ? "none" : "from " + String.join(" and ", claims);
        }
    }

    public record Line(
            String name,
            Result result,
            String detail,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            String hint) {}

    public enum Result {
        PASSED,
        FAILED,
        SKIPPED;

        static Result of(Finding finding) {
            return finding.reason() != null ? FAILED : finding.ran() ? PASSED : SKIPPED;
        }

        @JsonValue
        public String code() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
