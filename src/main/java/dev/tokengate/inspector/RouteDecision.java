package dev.tokengate.inspector;

import dev.tokengate.gateway.Checkpoint;
import dev.tokengate.gateway.Rule;
import dev.tokengate.settings.RouteSettings;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
            RouteSettings route = rule.settings();
            Map<String, @Nullable Object> terms = new LinkedHashMap<>();
            terms.put("methods", route.methods());
            terms.put("host", route.host());
            terms.put("public", route.open());
            terms.put("scopes", route.scopes());
            terms.put("any-scope", route.anyScope());
            terms.put("any-group", route.anyGroup());
            terms.put("dpop", route.dpop());
            terms.put("acr", route.acr());
            terms.put("max-age", route.maxAge() == null ? null : route.maxAge().toSeconds() + "s");
            terms.put("introspect", route.introspect());
            return new Match(
                    rule.toString(),
                    terms.entrySet().stream()
                            .filter(term -> isSet(term.getValue()))
                            .map(term -> term.getKey() + ": " + term.getValue())
                            .toList());
        }

        private static boolean isSet(@Nullable Object value) {
            return value != null && !value.equals(false) && !value.equals(List.of());
        }
    }

    static RouteDecision of(Checkpoint.Decision decision, Presentation presentation) {
        List<Match> rules = decision.rules().stream().map(Match::of).toList();
        Refusal objection = decision.objection();
        if (objection == null) {
            String sentence = presentation == Presentation.WITH_PROOF
                    ? "The request passes as this caller if it has a valid DPoP proof."
                    : "The request passes as this caller.";
            return new RouteDecision(Verdict.Outcome.ofPassing(presentation), 200, null, sentence, null, rules);
        }
        if (decision.identity() != null) {
            String sentence = "The route is public, so the request passes as anonymous.";
            return new RouteDecision(Verdict.Outcome.VALID, 200, null, sentence, objection.detail(), rules);
        }
        Reason reason = objection.reason();
        return new RouteDecision(
                Verdict.Outcome.of(reason), reason.status(), reason, objection.detail(), objection.hint(), rules);
    }
}
