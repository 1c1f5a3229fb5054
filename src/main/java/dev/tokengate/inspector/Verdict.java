package dev.tokengate.inspector;

import com.fasterxml.jackson.annotation.JsonValue;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Report;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Report} in one sentence.
 *
 * @param check the name of the check that decided; null when none failed
 */
record Verdict(
        Outcome outcome,
        String sentence,
        @Nullable String hint,
        @Nullable String check,
        @Nullable Reason reason,
        @Nullable Integer status) {
    enum Outcome {
        VALID,
        NEEDS_PROOF,
        REFUSED,
        UNCHECKED;

        static Outcome of(Reason reason) {
            return reason.isOutage() ? UNCHECKED : REFUSED;
        }

        static Outcome ofPassing(Presentation presentation) {
            return presentation == Presentation.WITH_PROOF ? NEEDS_PROOF : VALID;
        }

        @JsonValue
        String code() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    static Verdict of(Report report, Presentation presentation) {
        Reason reason = report.reason();
        if (reason == null) {
            return presentation == Presentation.BEARER
                    ? new Verdict(Outcome.VALID, "This server accepts the token.", null, null, null, null)
                    : new Verdict(
                            Outcome.NEEDS_PROOF,
                            "This server accepts the token only together with a DPoP proof.",
                            "It is bound to the key in its cnf claim, as tokens of new Okta service apps are. Send it as"
                                    + " Authorization: DPoP, with a fresh proof from that key in the DPoP header; the"
                                    + " command proof makes one. As Bearer or in a cookie it gets 401 proof_required.",
                            null,
                            null,
                            null);
        }
        Report.Line first = report.checks().stream()
                .filter(line -> line.result() == Report.Result.FAILED)
                .findFirst()
                .orElseThrow();
        return new Verdict(Outcome.of(reason), first.detail(), first.hint(), first.name(), reason, reason.status());
    }
}
