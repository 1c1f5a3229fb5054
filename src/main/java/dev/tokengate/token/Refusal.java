package dev.tokengate.token;

import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.JwtException;

/**
 * A "no", with its reason.
 *
 * @param detail a sentence for the caller; it never repeats the token or says what was expected
 * @param hint the values and the likely cause, for the log and the Report alone
 * @param challenge more parameters for WWW-Authenticate, such as {@code scope}
 * @param token who was refused, for the audit log; null unless the token is known to be authentic
 */
public record Refusal(
        Reason reason,
        String detail,
        @Nullable String hint,
        Map<String, String> challenge,
        @Nullable AuditedToken token) {

    /** All that the audit log learns of a token. */
    public record AuditedToken(
            @Nullable String issuer,
            @Nullable String subject,
            @Nullable String client,
            @Nullable String id) {
        public static AuditedToken of(ClaimSummary token) {
            return new AuditedToken(token.issuer(), token.subject(), token.clientId(), token.id());
        }
    }

    public Refusal(Reason reason, String detail, @Nullable String hint, Map<String, String> challenge) {
        this(reason, detail, hint, challenge, null);
    }

    public Refusal(Reason reason, String detail) {
        this(reason, detail, null);
    }

    public Refusal(Reason reason, String detail, @Nullable String hint) {
        this(reason, detail, hint, Map.of());
    }

    public Refusal about(@Nullable VerifiedJwt known) {
        return known == null ? this : about(known.summary());
    }

    Refusal about(ClaimSummary authentic) {
        return new Refusal(reason, detail, hint, challenge, AuditedToken.of(authentic));
    }

    public JwtException toException() {
        return reason.isOutage() ? new CannotCheckException(this) : new RefusedException(this);
    }

    /** Lets one catch clause take both kinds of exception. */
    public sealed interface Carrier permits RefusedException, CannotCheckException {
        Refusal refusal();
    }
}
