package dev.tokengate.token;

import java.io.Serializable;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The claims that every use of a token needs, read once by its issuer's mapping. The cache needs to keep no others. A
 * time is null when its claim is absent or is no time.
 *
 * @param scopeAuthorities the scopes that become Spring's authorities
 * @param actingParties every subject and client that the {@code act} chain names
 * @param unreadableStart "nbf" or "iat" when that claim is there but is no time
 * @param bound whether there is a {@code cnf} claim, of whatever kind
 */
public record ClaimSummary(
        @Nullable String id,
        @Nullable String subject,
        @Nullable String userId,
        @Nullable String email,
        @Nullable String clientId,
        @Nullable String issuer,
        List<String> audiences,
        List<String> scopes,
        List<String> scopeAuthorities,
        List<String> groups,
        List<String> actingParties,
        @Nullable Instant expiresAt,
        @Nullable Instant notBefore,
        @Nullable Instant issuedAt,
        @Nullable String unreadableStart,
        boolean bound)
        implements Serializable {

    static ClaimSummary of(Claims claims, ClaimMapping mapping) {
        return of(claims, mapping, mapping.scopes(claims), mapping.groups(claims));
    }

    static ClaimSummary of(Claims claims, ClaimMapping mapping, List<String> scopes, List<String> groups) {
        Instant notBefore = claims.time("nbf");
        Instant issuedAt = claims.time("iat");
        return new ClaimSummary(
                claims.text("jti"),
                claims.text("sub"),
                mapping.userId(claims),
                claims.text("email"),
                mapping.client(claims),
                claims.text("iss"),
                mapping.audiences(claims),
                scopes,
                mapping.scopeAuthorities(claims),
                groups,
                mapping.actingParties(claims),
                claims.time("exp"),
                notBefore,
                issuedAt,
                notBefore == null && claims.has("nbf") ? "nbf" : issuedAt == null && claims.has("iat") ? "iat" : null,
                claims.has("cnf"));
    }
}
