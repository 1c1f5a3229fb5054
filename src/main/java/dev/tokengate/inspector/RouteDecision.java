package dev.tokengate.inspector;

import dev.tokengate.gateway.Checkpoint;
import dev.tokengate.gateway.Rule;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a gateway would be told about a request.
 *
 * @param rules all that the request must meet; none when it was refused before any was chosen
 */
record RouteDecision(
        Verdict.Outcome outcome,
        int status,
        @Nullable Reason reason,
        String sentence,
        @Nullable String hint,
        List<Match> rules) {

    /** @param terms the rule's other settings, as they would be written in application.yml */
    record Match(String name, List<String> terms) {
        static Match of(Rule rule) {
            return new Match(rule.toString(), rule.terms());
        }
    }

    static RouteDecision of(Checkpoint.Decision decision, Presentation presentation) {
        List<Match> rules = decision.rules().stream().map(Match::of).toList();
        Refusal objection = decision.objection();
        if (objection == null) {
            String sentence = presentation == Presentation.WITH_PROOF
                    ? "The request passes as this caller if it has a valid DPoP proof."
                    : decision.sentence();
            return new RouteDecision(Verdict.Outcome.ofPassing(presentation), 200, null, sentence, null, rules);
        }
        if (decision.identity() != null) {
            return new RouteDecision(Verdict.Outcome.VALID, 200, null, decision.sentence(), objection.detail(), rules);
        }
        Reason reason = objection.reason();
        return new RouteDecision(
                Verdict.Outcome.of(reason), reason.status(), reason, objection.detail(), objection.hint(), rules);
    }
}
