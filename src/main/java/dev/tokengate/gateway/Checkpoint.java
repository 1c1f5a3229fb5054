package dev.tokengate.gateway;

import dev.tokengate.gateway.IdentityHeaders.Identity;
import dev.tokengate.requirement.Authorizer;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Decides a gateway's question. The gateway routes, the inspector and the command line all ask here. */
public final class Checkpoint {
    /**
     * @param rules all that the request must meet; none when it was refused before any was chosen
     * @param rule the one that refused, or else the first that needs a token
     * @param token the caller's; null for a request that is refused or anonymous
     * @param identity what the backend is told; null when the request is refused
     * @param objection why it is refused, or why it passes a public route as anonymous
     */
    public record Decision(
            List<Rule> rules,
            @Nullable Rule rule,
            @Nullable VerifiedJwt token,
            @Nullable Identity identity,
            @Nullable Refusal objection) {
        /** Null when the request passes. */
        public @Nullable Refusal refusal() {
            return identity == null ? objection : null;
        }

        public String sentence() {
            if (objection == null) {
                return "The request passes as this caller.";
            }
            return identity == null ? objection.detail() : "The route is public, so the request passes as anonymous.";
        }
    }

    private final Supplier<Routes> routes;
    private final Resources resources;
    private final Authorizer authorizer;
    private final IdentityHeaders headers;
    private final Identity anonymous;

    public Checkpoint(Settings settings, Supplier<Routes> routes, Resources resources, Authorizer authorizer) {
        this.routes = routes;
        this.resources = resources;
        this.authorizer = authorizer;
        this.headers = new IdentityHeaders(settings.gateway().claimHeaders());
        this.anonymous = headers.anonymous();
    }

    /** @param caller verifies the request's token, or throws the refusal */
    public Decision decide(RequestTarget request, Supplier<VerifiedJwt> caller) {
        List<Routes.Match> matches;
        try {
            matches = routes.get().matchesFor(request);
        } catch (RefusedException e) {
            return new Decision(List.of(), null, null, null, e.refusal());
        }
        List<Rule> rules = matches.size() == 1
                ? List.of(matches.get(0).rule())
                : matches.stream().map(Routes.Match::rule).distinct().toList();
        Rule first = firstClosed(rules);
        Rule judging = first;
        VerifiedJwt token = null;
        try {
            token = caller.get();
            Refusal misdirected = resources.narrowing().isEmpty()
                    ? null
                    : resources.objectionTo(token.caller().audiences(), request);
            if (misdirected != null) {
                throw misdirected.toException();
            }
            for (Routes.Match match : matches) {
                judging = match.rule();
                authorizer.authorize(
                        token,
                        judging.requirement(),
                        match.variables(),
                        () -> rules.stream().map(Rule::requirement).toList());
            }
            judging = first;
            return new Decision(rules, first, token, headers.of(token.caller()), null);
        } catch (RefusedException | CannotCheckException e) {
            Refusal objection = token == null ? e.refusal() : e.refusal().about(token);
            return new Decision(rules, judging, null, first.settings().open() ? anonymous : null, objection);
        }
    }

    /** A public one only if all are. */
    private static Rule firstClosed(List<Rule> rules) {
        for (Rule rule : rules) {
            if (!rule.settings().open()) {
                return rule;
            }
        }
        return rules.get(0);
    }
}
