package dev.tokengate.token;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyOrder;
import dev.tokengate.text.Printable;
import java.io.Serializable;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Who is calling. Declare it as a parameter of a controller method to get it. It exists only as part of a
 * {@link VerifiedJwt}, so its token has passed the checks, and it cannot be changed.
 */
@JsonPropertyOrder({
    "subject",
    "userId",
    "clientId",
    "issuer",
    "tenant",
    "audiences",
    "scopes",
    "groups",
    "actors",
    "issuedAt",
    "expiresAt"
})
public final class Caller implements Serializable {
    private static final long serialVersionUID = 2L;

    private final Claims claims;
    private final ClaimSummary summary;
    private final @Nullable String tenant;

    Caller(Claims claims, ClaimSummary summary, @Nullable String tenant) {
        this.claims = claims;
        this.summary = summary;
        this.tenant = tenant;
    }

    /** {@code sub}. In Okta's access tokens this is the login, which can change; prefer {@link #userId} as a key. */
    @JsonProperty
    public @Nullable String subject() {
        return summary.subject();
    }

    /** {@code uid}, unless {@code claims.user-id} names another; null when no user is involved. */
    @JsonProperty
    public @Nullable String userId() {
        return summary.userId();
    }

    /** {@code cid}, {@code client_id}, {@code azp} or {@code appid}, unless {@code claims.client} names another. */
    @JsonProperty
    public @Nullable String clientId() {
        return summary.clientId();
    }

    /** Null only where the profile local or an application's own decoder accepts a token without {@code iss}. */
    @JsonProperty
    public @Nullable String issuer() {
        return summary.issuer();
    }

    /** What stands for {@code {tenant}} in the issuer; null for an issuer that is named in full. */
    @JsonProperty
    public @Nullable String tenant() {
        return tenant;
    }

    @JsonProperty
    public List<String> audiences() {
        return summary.audiences();
    }

    @JsonProperty
    public List<String> scopes() {
        return summary.scopes();
    }

    @JsonProperty
    public List<String> groups() {
        return summary.groups();
    }

    /** The subjects of the {@code act} chain: who acts for this caller, the current actor first. */
    @JsonProperty
    public List<String> actors() {
        return summary.actingParties().isEmpty()
                ? List.of()
                : claims.actors().stream()
                        .map(actor -> actor.text("sub"))
                        .filter(Objects::nonNull)
                        .toList();
    }

    @JsonProperty
    public @Nullable Instant issuedAt() {
        return summary.issuedAt();
    }

    /** The end of the year 9999 where an application's own decoder accepts a token without {@code exp}. */
    @JsonProperty
    public Instant expiresAt() {
        return requireNonNullElse(summary.expiresAt(), Claims.LATEST_TIME);
    }

    /** Every claim as the token has it; a value may be null. */
    @JsonProperty
    public Map<String, Object> claims() {
        return claims.all();
    }

    @Override
    public String toString() {
        StringJoiner known = new StringJoiner(", ", "Caller[", "]");
        if (subject() != null) {
            known.add("subject=" + Printable.quote(subject()));
        }
        if (clientId() != null) {
            known.add("client=" + Printable.quote(clientId()));
        }
        return known.toString();
    }
}
