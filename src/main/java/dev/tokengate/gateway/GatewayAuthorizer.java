package dev.tokengate.gateway;

import dev.tokengate.gateway.IdentityHeaders.Identity;
import dev.tokengate.requirement.Authorizer;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Applies the rules to a request. The routes under /auth, the inspector and the command line all ask here. */
public final class GatewayAuthorizer {
    /**
     * @param rules all that the request must meet; none when it was refused before any was chosen
     * @param rule the one that refused, or else the first that needs a token
     * @param token the caller's; null for a request that is refused or anonymous
     * @param identity what the backend is told; null when the request is refused
     * @param failure why it is refused, or why it passes a public route as anonymous
     */
    public record Decision(
            List<Rule> rules,
            @Nullable Rule rule,
            @Nullable VerifiedJwt token,
            @Nullable Identity identity,
            @Nullable Refusal failure) {
        /** Null when the request passes. */
        public @Nullable Refusal refusal() {
            return identity == null ? failure : null;
        }

        public @Nullable String ruleName() {
            return rule == null ? null : rule.name();
        }

        public String sentence() {
            if (failure == null) {
                return "The request passes as this caller.";
            }
            return identity == null ? failure.detail() : "The route is public, so the request passes as anonymous.";
        }
    }

    private final Supplier<RuleSet> ruleSet;
    private final Resources resources;
    private final Authorizer authorizer;
    private final IdentityHeaders headers;
    private final Identity anonymous;

    public GatewayAuthorizer(Settings settings, Supplier<RuleSet> ruleSet, Resources resources, Authorizer authorizer) {
        this.ruleSet = ruleSet;
        this.resources = resources;
        this.authorizer = authorizer;
        this.headers =
                new IdentityHeaders(settings.feature(GatewaySettings.class).claimHeaders());
        this.anonymous = headers.anonymous();
    }

    public Decision decideWithoutToken(RequestTarget request) {
        return decide(request, () -> {
            throw Reason.TOKEN_MISSING.exception("The request has no token.");
        });
    }

    /** @param caller verifies the request's token, or throws the refusal */
    public Decision decide(RequestTarget request, Supplier<VerifiedJwt> caller) {
        List<RuleSet.Match> matches;
        try {
            matches = ruleSet.get().matchesFor(request);
        } catch (RefusedException e) {
            return new Decision(List.of(), null, null, null, e.refusal());
        }
        List<Rule> rules = matches.size() == 1
                ? List.of(matches.get(0).rule())
                : matches.stream().map(RuleSet.Match::rule).distinct().toList();
        Rule first = firstProtected(rules);
        Rule deciding = first;
        VerifiedJwt token = null;
        try {
            token = caller.get();
            Refusal wrongAudience = resources.narrowing().isEmpty()
                    ? null
                    : resources.objectionTo(token.caller().audiences(), request);
            if (wrongAudience != null) {
                throw wrongAudience.toException();
            }
            for (RuleSet.Match match : matches) {
                deciding = match.rule();
                authorizer.authorize(
                        token,
                        deciding.requirement(),
                        match.variables(),
                        () -> rules.stream().map(Rule::requirement).toList());
            }
            deciding = first;
            return new Decision(rules, first, token, headers.of(token.caller()), null);
        } catch (RefusedException | CannotCheckException e) {
            Refusal failure = token == null ? e.refusal() : e.refusal().about(token);
            return new Decision(rules, deciding, null, first.settings().open() ? anonymous : null, failure);
        }
    }

    /** The first rule that is not public; a public one only if all are. */
    private static Rule firstProtected(List<Rule> rules) {
        for (Rule rule : rules) {
            if (!rule.settings().open()) {
                return rule;
            }
        }
        return rules.get(0);
    }
}
