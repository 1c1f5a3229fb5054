package dev.tokengate.token;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Every check's verdict on one token. Header and claims are as the token states them: trust them only when valid.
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
    /** What the issuer's settings make of the claims, and which claims gave it. */
    public record Mapped(
            List<String> scopes,
            List<String> scopesFrom,
            List<String> groups,
            List<String> groupsFrom,
            @Nullable String client,
            @Nullable String clientFrom) {
        static Mapped of(Claims claims, Mapping mapping) {
            return new Mapped(
                    mapping.scopes(claims),
                    mapping.scopeClaims(claims),
                    mapping.groups(claims),
                    mapping.groupClaims(claims),
                    mapping.client(claims),
                    mapping.clientClaim(claims));
        }

        public String sentence() {
            return "Scopes come from " + named(scopesFrom) + ", groups from " + named(groupsFrom)
                    + ", and the client from " + requireNonNullElse(clientFrom, "no claim") + ".";
        }

        private static String named(List<String> claims) {
            return claims.isEmpty() ? "no claim" : String.join(" and ", claims);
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

        @JsonValue
        public String code() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
