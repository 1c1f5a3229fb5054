package dev.tokengate.token;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Every check's verdict on one token. Header and claims are as the token states them: trust them only when valid.
 *
 * @param reason that of the first failed check, and so the one that a request with this token is refused for
 */
public record Report(
        boolean valid,
        @Nullable Reason reason,
        @Nullable Map<String, Object> header,
        @Nullable Map<String, Object> claims,
        List<Line> checks) {

    public record Line(
            String name,
            Result result,
            String detail,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            String hint) {}

    public enum Result {
        PASSED,
        FAILED,
        SKIPPED;

        @JsonValue
        public String code() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
