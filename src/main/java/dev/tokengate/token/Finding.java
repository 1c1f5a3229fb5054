package dev.tokengate.token;

import org.jspecify.annotations.Nullable;

/**
 * One check's result.
 *
 * @param ran false where the check was skipped
 * @param reason null unless it failed
 */
public record Finding(
        boolean ran,
        @Nullable Reason reason,
        String detail,
        @Nullable String hint) {
    public static Finding passed(String detail) {
        return new Finding(true, null, detail, null);
    }

    static Finding skipped(String detail) {
        return new Finding(false, null, detail, null);
    }

    public static Finding failed(Reason reason, String detail) {
        return failed(reason, detail, null);
    }

    static Finding failed(Reason reason, String detail, @Nullable String hint) {
        return new Finding(true, reason, detail, hint);
    }

    static Finding failed(Refusal refusal) {
        return failed(refusal.reason(), refusal.detail(), refusal.hint());
    }
}
