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
 * @param token for the record of who was refused; null until its signature has held
 */
public record Refusal(
        Reason reason,
        String detail,
        @Nullable String hint,
        Map<String, String> challenge,
        @Nullable VerifiedJwt token) {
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
        return new Refusal(reason, detail, hint, challenge, known);
    }

    public JwtException toException() {
        return reason.isOutage() ? new CannotCheckException(this) : new RefusedException(this);
    }

    /** Lets one catch clause take both kinds of exception. */
    public sealed interface Carrier permits RefusedException, CannotCheckException {
        Refusal refusal();
    }
}
