package dev.tokengate.refusal;

import static dev.tokengate.text.Printable.quote;

import com.nimbusds.jose.proc.BadJOSEException;
import com.nimbusds.jose.proc.BadJWSException;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.io.IOException;
import java.text.ParseException;
import java.util.List;
import java.util.Map;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.security.authentication.AuthenticationServiceException;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.oauth2.core.OAuth2AuthenticationException;
import org.springframework.security.oauth2.jwt.JwtValidationException;
import org.springframework.security.oauth2.server.resource.introspection.BadOpaqueTokenException;

/** The refusal behind one of Spring Security's authentication failures, whoever decoded. */
public final class SpringFailures {
    private static final List<Map.Entry<String, Reason>> BY_TEXT = List.of(
            Map.entry("Jwt expired", Reason.TOKEN_EXPIRED),
            Map.entry("Jwt used before", Reason.TOKEN_NOT_YET_VALID),
            Map.entry("The iss claim", Reason.ISSUER_UNTRUSTED),
            Map.entry("Invalid issuer", Reason.ISSUER_UNTRUSTED),
            Map.entry("The aud claim", Reason.AUDIENCE_MISMATCH),
            Map.entry("Unsupported algorithm", Reason.ALGORITHM_NOT_ALLOWED),
            Map.entry("typ value", Reason.TYPE_NOT_ALLOWED),
            Map.entry("alformed", Reason.TOKEN_MALFORMED));

    private SpringFailures() {}

    public static Refusal explain(AuthenticationException failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof Refusal.Carrier ours) {
                return ours.refusal();
            }
        }
        Reason reason = reasonOf(failure);
        String detail = switch (reason) {
            case ISSUER_UNAVAILABLE -> "The token could not be checked just now.";
            case REQUEST_INVALID -> "The request does not carry its token in a valid way.";
            case TOKEN_EXPIRED -> "The token has expired.";
            default -> "The application does not accept this token.";
        };
        // An application's own message may quote an opaque token, which the log could not tell from other text.
        Throwable root = NestedExceptionUtils.getMostSpecificCause(failure);
        boolean quotesNoToken = root instanceof JwtValidationException
                || root instanceof BadJOSEException
                || root instanceof IOException;
        return new Refusal(
                reason,
                detail,
                "The cause is " + root.getClass().getSimpleName()
                        + (quotesNoToken ? ": " + quote(root.getMessage()) : "") + ".");
    }

    /** Spring's validators share one error code and differ only in their texts. These choose the reason, and nothing else. */
    private static Reason reasonOf(AuthenticationException failure) {
        Throwable cause = failure.getCause();
        Throwable root = NestedExceptionUtils.getMostSpecificCause(failure);
        String text = String.valueOf(failure.getMessage());
        if (failure instanceof AuthenticationServiceException) {
            return Reason.ISSUER_UNAVAILABLE;
        }
        if (failure instanceof OAuth2AuthenticationException known
                && known.getError().getErrorCode().equals("invalid_request")) {
            return Reason.REQUEST_INVALID;
        }
        if (cause instanceof BadOpaqueTokenException) {
            return Reason.TOKEN_INACTIVE;
        }
        if (root instanceof BadJOSEException) {
            return root instanceof BadJWSException
                    ? Reason.SIGNATURE_INVALID
                    : text.contains("matching key") ? Reason.KEY_UNKNOWN : Reason.CLAIM_INVALID;
        }
        return BY_TEXT.stream()
                .filter(known -> text.contains(known.getKey()))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(root instanceof ParseException ? Reason.TOKEN_MALFORMED : Reason.CLAIM_INVALID);
    }
}
