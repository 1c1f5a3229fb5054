package dev.tokengate.inspector;

import dev.tokengate.gateway.GatewayAuthorizer;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.Report;
import org.jspecify.annotations.Nullable;

/**
 * One headline of the page: what became of the token, or of the request at the gateway.
 *
 * @param outcome valid, needs_proof, refused or unchecked
 */
record Result(
        String outcome,
        String sentence,
        @Nullable String hint,
        @Nullable Reason reason,
        @Nullable Integer status) {
    private static final String HOW_TO_PROVE = "It is bound to the key in its cnf claim, as tokens of new Okta service"
            + " apps are. Send it as Authorization: DPoP, with a fresh proof from that key in the DPoP header; the"
            + " command proof makes one. As Bearer or in a cookie it gets 401 proof_required.";

    static Result of(Report report, boolean needsProof) {
        for (Report.Line line : report.checks()) {
            if (report.reason() != null && line.result() == Report.Result.FAILED) {
                return refused(report.reason(), line.detail(), line.hint());
            }
        }
        return needsProof
                ? new Result(
                        "needs_proof",
                        "This server accepts the token only with a DPoP proof.",
                        HOW_TO_PROVE,
                        null,
                        null)
                : new Result("valid", "This server accepts the token.", null, null, null);
    }

    static Result of(GatewayAuthorizer.Decision decision, boolean needsProof) {
        Refusal failure = decision.failure();
        if (failure != null) {
            return decision.refusal() == null
                    ? new Result("valid", decision.sentence(), failure.detail(), null, 200)
                    : refused(failure.reason(), failure.detail(), failure.hint());
        }
        return needsProof
                ? new Result("needs_proof", "The request passes as this caller with a DPoP proof.", null, null, 200)
                : new Result("valid", decision.sentence(), null, null, 200);
    }

    private static Result refused(Reason reason, String sentence, @Nullable String hint) {
        return new Result(reason.isOutage() ? "unchecked" : "refused", sentence, hint, reason, reason.status());
    }
}
