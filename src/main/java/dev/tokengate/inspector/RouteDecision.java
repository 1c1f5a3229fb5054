package dev.tokengate.inspector;

import dev.tokengate.gateway.Rule;
import dev.tokengate.settings.RouteSettings;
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

    static RouteDecision allowed(Verdict.Outcome outcome, String sentence, @Nullable String hint, List<Rule> rules) {
        return new RouteDecision(
                outcome,
                200,
                null,
                sentence,
                hint,
                rules.stream().map(Match::of).toList());
    }

    static RouteDecision refused(Refusal refusal, List<Rule> rules) {
        Reason reason = refusal.reason();
        return new RouteDecision(
                Verdict.Outcome.of(reason),
                reason.status(),
                reason,
                refusal.detail(),
                refusal.hint(),
                rules.stream().map(Match::of).toList());
    }
}
