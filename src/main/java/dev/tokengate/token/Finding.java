package dev.tokengate.token;

import org.jspecify.annotations.Nullable;

/** One check's verdict. It has a reason exactly when it failed. */
record Finding(
        Report.Result result,
        @Nullable Reason reason,
        String detail,
        @Nullable String hint) {
    static Finding passed(String detail) {
        return new Finding(Report.Result.PASSED, null, detail, null);
    }

    static Finding skipped(String detail) {
        return new Finding(Report.Result.SKIPPED, null, detail, null);
    }

    static Finding failed(Reason reason, String detail) {
        return failed(reason, detail, null);
    }

    static Finding failed(Reason reason, String detail, @Nullable String hint) {
        return new Finding(Report.Result.FAILED, reason, detail, hint);
    }

    static Finding failed(Refusal refusal) {
        return failed(refusal.reason(), refusal.detail(), refusal.hint());
    }

    void throwIfFailed(@Nullable VerifiedJwt token) {
        if (reason != null) {
            throw new Refusal(reason, detail, hint).about(token).toException();
        }
    }
}
