package dev.tokengate.inspector;

import dev.tokengate.credential.Target;
import dev.tokengate.access.Gate;
import dev.tokengate.gateway.Routes;
import dev.tokengate.gateway.Rule;
import dev.tokengate.settings.RouteSettings;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Puts a request to the same rules and the same gate as a gateway's call. Nothing is counted or logged. */
final class RouteTrial {
    private static final Refusal NO_RULES = new Refusal(
            Reason.ROUTE_DENIED, "No rule covers this request.", "There are no rules: tokengate.routes is empty.");

    private final Routes routes;
    private final Gate gate;
    private final TokenDecoder decoder;
    private final boolean noRules;

    RouteTrial(Routes routes, Gate gate, TokenDecoder decoder, List<RouteSettings> settings) {
        this.routes = routes;
        this.gate = gate;
        this.decoder = decoder;
        this.noRules = settings.isEmpty();
    }

    /** @param token empty for a request without one */
    RouteDecision decide(Target request, String token, Presentation presentation) {
        List<Rule> rules;
        try {
            rules = routes.rulesFor(request);
        } catch (RefusedException e) {
            boolean forWantOfRules = noRules && e.refusal().reason() == Reason.ROUTE_DENIED;
            return RouteDecision.refused(forWantOfRules ? NO_RULES : e.refusal(), List.of());
        }
        Refusal objection = objectionTo(token, presentation, rules);
        if (objection == null) {
            boolean bound = presentation == Presentation.WITH_PROOF;
            return RouteDecision.allowed(
                    Verdict.Outcome.ofPassing(presentation),
                    bound
                            ? "The request passes as this caller if it has a valid DPoP proof."
                            : "The request passes as this caller.",
                    null,
                    rules);
        }
        if (Rule.allPublic(rules)) {
            return RouteDecision.allowed(
                    Verdict.Outcome.VALID,
                    "The route is public, so the request passes as anonymous.",
                    objection.detail(),
                    rules);
        }
        return RouteDecision.refused(objection, rules);
    }

    private @Nullable Refusal objectionTo(String token, Presentation presentation, List<Rule> rules) {
        if (token.isEmpty()) {
            return new Refusal(Reason.TOKEN_MISSING, "The request has no token.");
        }
        try {
            VerifiedJwt verified = decoder.decode(token, presentation);
            rules.forEach(rule -> gate.authorize(verified, rule.requirement()));
            return null;
        } catch (RefusedException | CannotCheckException e) {
            return e.refusal();
        }
    }
}
