package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyOrder;
import dev.tokengate.text.Printable;
import java.io.Serializable;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Who is calling. Declare it as a parameter of a controller method to get it. Only a token that passed every check
 * yields one, and it cannot be changed.
 */
@JsonPropertyOrder({
    "subject",
    "userId",
    "clientId",
    "issuer",
    "audiences",
    "scopes",
    "groups",
    "actors",
    "issuedAt",
    "expiresAt"
})
public final class Caller implements Serializable {
    private static final long serialVersionUID = 1L;

    private final Claims claims;
    private final Facts facts;

    Caller(Claims claims, Facts facts) {
        this.claims = claims;
        this.facts = facts;
    }

    /** {@code sub}. In Okta's access tokens this is the login, which can change; prefer {@link #userId} as a key. */
    @JsonProperty
    public @Nullable String subject() {
        return facts.subject();
    }

    /** {@code uid}, unless {@code claims.user-id} names another; null when no user is involved. */
    @JsonProperty
    public @Nullable String userId() {
        return facts.userId();
    }

    /** {@code cid}, {@code client_id}, {@code azp} or {@code appid}, unless {@code claims.client} names another. */
    @JsonProperty
    public @Nullable String clientId() {
        return facts.clientId();
    }

    /** Null only for a local token without {@code iss}. */
    @JsonProperty
    public @Nullable String issuer() {
        return facts.issuer();
    }

    @JsonProperty
    public List<String> audiences() {
        return facts.audiences();
    }

    @JsonProperty
    public List<String> scopes() {
        return facts.scopes();
    }

    @JsonProperty
    public List<String> groups() {
        return facts.groups();
    }

    /** The subjects of the {@code act} chain: who acts for this caller, the current actor first. */
    @JsonProperty
    public List<String> actors() {
        return facts.actingParties().isEmpty()
                ? List.of()
                : claims.actors().stream()
                        .map(actor -> actor.text("sub"))
                        .filter(Objects::nonNull)
                        .toList();
    }

    @JsonProperty
    public @Nullable Instant issuedAt() {
        return facts.terms().issuedAt();
    }

    @JsonProperty
    public Instant expiresAt() {
        return requireNonNull(facts.terms().expiry());
    }

    /** Every claim as the token has it; a value may be null. */
    @JsonProperty
    public Map<String, Object> claims() {
        return claims.all();
    }

    @Override
    public String toString() {
        return "Caller[subject=" + Printable.quote(subject()) + ", client=" + Printable.quote(clientId()) + "]";
    }
}
