package dev.tokengate.token;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.JwtException;

/** Why a request was refused. The codes are a promise to users; the sentences that go with them are not. */
public enum Reason {
    REQUEST_INVALID(400, "invalid_request"),

    TOKEN_MISSING(401, null),
    TOKEN_MALFORMED,
    TOKEN_TOO_LARGE,
    ALGORITHM_NOT_ALLOWED,
    TYPE_NOT_ALLOWED,
    ISSUER_UNTRUSTED,
    KEY_UNKNOWN,
    SIGNATURE_INVALID,
    AUDIENCE_MISMATCH,
    CLIENT_NOT_ALLOWED,
    TOKEN_EXPIRED,
    TOKEN_NOT_YET_VALID,
    CLAIM_MISSING,
    CLAIM_INVALID,
    TOKEN_REVOKED,
    TOKEN_INACTIVE,
    PROOF_REQUIRED,
    PROOF_INVALID(401, "invalid_dpop_proof"),
    PROOF_REPLAYED(401, "invalid_dpop_proof"),
    STEP_UP_REQUIRED(401, "insufficient_user_authentication"),

    SCOPE_MISSING(403, "insufficient_scope"),
    GROUP_MISSING(403, "insufficient_scope"),
    CLAIM_MISMATCH(403, null),
    CSRF_FAILED(403, null),
    ROUTE_DENIED(403, null),
    PATH_AMBIGUOUS(403, null),

    ISSUER_UNAVAILABLE(503, null),
    STORE_UNAVAILABLE(503, null);

    private final int status;
    private final @Nullable String oauthError;
    private final String code = name().toLowerCase(Locale.ROOT);

    Reason() {
        this(401, "invalid_token");
    }

    Reason(int status, @Nullable String oauthError) {
        this.status = status;
        this.oauthError = oauthError;
    }

    @JsonValue
    public String code() {
        return code;
    }

    public int status() {
        return status;
    }

    /** The {@code error} of the WWW-Authenticate challenge, where a standard has one. */
    public @Nullable String oauthError() {
        return oauthError;
    }

    public JwtException exception(String detail) {
        return exception(detail, null);
    }

    /** The refusal, as {@link CannotCheckException} for an outage and as {@link RefusedException} otherwise. */
    public JwtException exception(String detail, @Nullable String hint) {
        return new Refusal(this, detail, hint).toException();
    }

    /** True for "we could not check", as opposed to "this request is bad". */
    public boolean isOutage() {
        return status == 503;
    }
}
