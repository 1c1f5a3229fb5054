package dev.tokengate.requirement;

import static dev.tokengate.text.Printable.quote;

import dev.tokengate.token.Caller;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How strong and how recent the user's sign-in must be (RFC 9470).
 *
 * @param acr any one of these; empty for any level
 * @param maxAge null for any age
 */
public record StepUp(List<String> acr, @Nullable Duration maxAge) {

    public static @Nullable StepUp of(List<String> acr, @Nullable Duration maxAge) {
        return acr.isEmpty() && maxAge == null ? null : new StepUp(acr, maxAge);
    }

    @Nullable
    Refusal objectionTo(Caller caller, Instant now, Duration clockSkew) {
        Claims claims = new Claims(caller.claims());
        String level = claims.text("acr");
        if (!acr.isEmpty() && (level == null || !acr.contains(level))) {
            String hint = "acr is " + (level == null ? "missing" : quote(level)) + "; the route takes " + acr + ".";
            return refusal("The route needs a stronger sign-in.", hint);
        }
        // Not iat: a refresh renews that without the user doing anything. Exactly max-age old still passes.
        Instant signedIn = claims.time("auth_time");
        if (maxAge != null
                && (signedIn == null || signedIn.plus(maxAge).isBefore(now) || signedIn.isAfter(now.plus(clockSkew)))) {
            String hint = "auth_time is " + (signedIn == null ? "missing" : quote(signedIn)) + ".";
            return refusal("The route needs a more recent sign-in.", hint);
        }
        return null;
    }

    /** Names both demands, so that one more sign-in is enough. */
    private Refusal refusal(String detail, String hint) {
        Map<String, String> challenge = new HashMap<>();
        if (!acr.isEmpty()) {
            challenge.put("acr_values", String.join(" ", acr));
        }
        if (maxAge != null) {
            challenge.put("max_age", Long.toString(maxAge.toSeconds()));
        }
        return new Refusal(Reason.STEP_UP_REQUIRED, detail, hint, challenge);
    }
}
