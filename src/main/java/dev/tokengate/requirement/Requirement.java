package dev.tokengate.requirement;

import static dev.tokengate.text.Printable.quote;

import dev.tokengate.settings.ClaimRule;
import dev.tokengate.token.Caller;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a route asks of a valid token. An empty list asks nothing. */
public record Requirement(
        List<String> scopes,
        List<String> anyScope,
        List<String> anyGroup,
        List<ClaimRule> claims,
        boolean dpop,
        @Nullable StepUp stepUp,
        boolean introspect,
        @Nullable TenantRule tenant) {

    /** For an administrative route of ours. */
    public static Requirement scope(String scope) {
        return new Requirement(
                List.of(scope), List.of(), List.of(), List.of(), false, null, false, new TenantRule(TenantRule.NONE));
    }

    /** The path variables that a token is compared with. */
    public List<String> variables() {
        List<String> variables = new ArrayList<>();
        claims.forEach(rule -> variables.addAll(rule.variables()));
        variables.addAll(tenant == null ? List.of() : tenant.variables());
        return variables;
    }

    /** What the token alone decides. Null when the caller meets that. */
    @Nullable
    Refusal objectionTo(Caller caller, Map<String, String> pathVariables, Supplier<List<Requirement>> all) {
        Refusal ofTenant = tenant == null ? null : tenant.objectionTo(caller.tenant(), pathVariables);
        if (ofTenant != null) {
            return ofTenant;
        }
        // A bound token gets this far only with a valid proof.
        if (dpop && new Claims(caller.claims()).proofKey() == null) {
            return new Refusal(Reason.PROOF_REQUIRED, "This route takes only tokens that are bound to a DPoP key.");
        }
        if (!caller.scopes().containsAll(scopes)
                || (!anyScope.isEmpty() && Collections.disjoint(anyScope, caller.scopes()))) {
            return scopeMissing(scopesToAskFor(all.get(), caller.scopes()), anyScope, caller);
        }
        if (!anyGroup.isEmpty() && Collections.disjoint(anyGroup, caller.groups())) {
            return groupMissing(anyGroup, caller);
        }
        for (ClaimRule rule : claims) {
            List<String> held = new Claims(caller.claims()).values(rule.name());
            if (!rule.isMetBy(held, pathVariables)) {
                String hint = "The token's " + rule.name() + " holds " + listed(held) + "; the route asks for one of "
                        + rule.anyOf() + (rule.variables().isEmpty() ? "" : " with " + quote(pathVariables)) + ".";
                return new Refusal(
                        Reason.CLAIM_MISMATCH, "The token lacks a claim's value that this route needs.", hint);
            }
        }
        return null;
    }

    /** One set that is enough for all. Of alternatives it has one that the caller holds, or else the first. */
    public static List<String> scopesToAskFor(List<Requirement> all, List<String> held) {
        Set<String> asked = new LinkedHashSet<>();
        for (Requirement each : all) {
            asked.addAll(each.scopes);
            if (!each.anyScope.isEmpty() && Collections.disjoint(each.anyScope, each.scopes)) {
                asked.add(each.anyScope.stream()
                        .filter(held::contains)
                        .findFirst()
                        .orElse(each.anyScope.get(0)));
            }
        }
        return List.copyOf(asked);
    }

    public static Refusal scopeMissing(List<String> needed, List<String> alternatives, Caller caller) {
        List<String> missing = Stream.concat(needed.stream(), alternatives.stream())
                .filter(scope -> !caller.scopes().contains(scope))
                .toList();
        return new Refusal(
                Reason.SCOPE_MISSING,
                "The token lacks a scope that this route needs.",
                "The token's scopes are " + listed(caller.scopes()) + "; the route asks for " + needed
                        + (alternatives.size() < 2 ? "." : ", and takes any of " + alternatives + ".")
                        + new Claims(caller.claims()).hintFor(missing),
                Map.of("scope", String.join(" ", needed)));
    }

    public static Refusal groupMissing(List<String> needed, Caller caller) {
        String cause =
                caller.groups().isEmpty() ? " The token has no groups; Okta adds that claim only when told to." : "";
        String hint = "The caller is in none of " + needed + "." + cause;
        return new Refusal(Reason.GROUP_MISSING, "The caller is not in a group that this route needs.", hint);
    }

    private static String listed(List<String> values) {
        return values.isEmpty() ? "none" : quote(String.join(" ", values));
    }
}
