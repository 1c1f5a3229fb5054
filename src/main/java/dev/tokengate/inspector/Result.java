package dev.tokengate.inspector;

import com.fasterxml.jackson.annotation.JsonValue;
import dev.tokengate.gateway.GatewayAuthorizer;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.Report;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** One headline of the page: what became of the token, or of the request at the gateway. */
record Result(
        Outcome outcome,
        String sentence,
        @Nullable String hint,
        @Nullable Reason reason,
        @Nullable Integer status) {
    enum Outcome {
        VALID,
        NEEDS_PROOF,
        REFUSED,
        UNCHECKED;

        @JsonValue
        String code() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    static Result of(Report report, Presentation presentation) {
        Reason reason = report.reason();
        if (reason != null) {
            Report.Line first = report.checks().stream()
                    .filter(line -> line.result() == Report.Result.FAILED)
                    .findFirst()
                    .orElseThrow();
            return refused(reason, first.detail(), first.hint());
        }
        return !presentation.withProof()
                ? new Result(Outcome.VALID, "This server accepts the token.", null, null, null)
                : new Result(
                        Outcome.NEEDS_PROOF,
                        "This server accepts the token only together with a DPoP proof.",
                        "It is bound to the key in its cnf claim, as tokens of new Okta service apps are. Send it as"
                                + " Authorization: DPoP, with a fresh proof from that key in the DPoP header; the"
                                + " command proof makes one. As Bearer or in a cookie it gets 401 proof_required.",
                        null,
                        null);
    }

    static Result of(GatewayAuthorizer.Decision decision, Presentation presentation) {
        Refusal refusal = decision.refusal();
        if (refusal != null) {
            return refused(refusal.reason(), refusal.detail(), refusal.hint());
        }
        Refusal whyAnonymous = decision.failure();
        return whyAnonymous != null || !presentation.withProof()
                ? new Result(
                        Outcome.VALID,
                        decision.sentence(),
                        whyAnonymous == null ? null : whyAnonymous.detail(),
                        null,
                        200)
                : new Result(
                        Outcome.NEEDS_PROOF,
                        "The request passes as this caller if it has a valid DPoP proof.",
                        null,
                        null,
                        200);
    }

    private static Result refused(Reason reason, String sentence, @Nullable String hint) {
        return new Result(
                reason.isOutage() ? Outcome.UNCHECKED : Outcome.REFUSED, sentence, hint, reason, reason.status());
    }
}
