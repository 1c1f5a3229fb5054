package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import dev.tokengate.text.Printable;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Who is calling. Declare it as a parameter of a controller method to get it. Only a token that passed every check
 * yields one, and it cannot be changed.
 */
public final class Caller {
    private final Claims claims;
    // Read once: the denylist asks for these on every request.
    private final @Nullable String subject;
    private final @Nullable String userId;
    private final @Nullable String clientId;
    private final @Nullable String issuer;
    private final List<String> scopes;
    private final List<String> groups;

    Caller(Claims claims, String groupsClaim) {
        this.claims = claims;
        this.subject = claims.text("sub");
        this.userId = claims.text("uid");
        this.clientId = claims.client();
        this.issuer = claims.text("iss");
        this.scopes = claims.scopes();
        this.groups = claims.stringsAt(groupsClaim);
    }

    /** {@code sub}. In Okta's access tokens this is the login, which can change; prefer {@link #userId} as a key. */
    public @Nullable String subject() {
        return subject;
    }

    /** {@code uid}; null when no user is involved. */
    public @Nullable String userId() {
        return userId;
    }

    /** {@code cid}, {@code client_id} or {@code azp}. */
    public @Nullable String clientId() {
        return clientId;
    }

    /** Null only for a local token without {@code iss}. */
    public @Nullable String issuer() {
        return issuer;
    }

    public List<String> audiences() {
        return claims.audiences();
    }

    public List<String> scopes() {
        return scopes;
    }

    public List<String> groups() {
        return groups;
    }

    public @Nullable Instant issuedAt() {
        return claims.time("iat");
    }

    public Instant expiresAt() {
        return requireNonNull(claims.time("exp"));
    }

    /** Every claim as the token has it; a value may be null. */
    public Map<String, Object> claims() {
        return claims.all();
    }

    @Override
    public String toString() {
        return "Caller[subject=" + Printable.quote(subject()) + ", client=" + Printable.quote(clientId()) + "]";
    }
}
