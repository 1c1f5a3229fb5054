package dev.tokengate.token;

import java.io.Serializable;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The claims that are judged again at every use of a token, read once. A time is null when it is absent or no time.
 *
 * @param unreadableStart "nbf" or "iat" when that claim is there but is no time
 * @param bound whether there is a {@code cnf} claim, of whatever kind
 */
record Terms(
        @Nullable Instant expiry,
        @Nullable Instant notBefore,
        @Nullable Instant issuedAt,
        @Nullable String unreadableStart,
        boolean bound)
        implements Serializable {
    static Terms of(Claims claims) {
        Instant notBefore = claims.time("nbf");
        Instant issuedAt = claims.time("iat");
        String unreadable = null;
        if (notBefore == null && claims.has("nbf")) {
            unreadable = "nbf";
        } else if (issuedAt == null && claims.has("iat")) {
            unreadable = "iat";
        }
        return new Terms(claims.time("exp"), notBefore, issuedAt, unreadable, claims.has("cnf"));
    }
}
