package dev.tokengate.access;

import static dev.tokengate.text.Printable.quote;

import dev.tokengate.settings.ClaimRule;
import dev.tokengate.settings.RouteSettings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.token.Caller;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.lang.annotation.Annotation;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationStyle;

/** What a route asks of a valid token. An empty list asks nothing. */
public record Requirement(
        List<String> scopes,
        List<String> anyScope,
        List<String> anyGroup,
        List<ClaimRule> claims,
        boolean dpop,
        @Nullable StepUp stepUp,
        boolean introspect) {

    static Requirement of(Requires declared) {
        return new Requirement(
                List.of(declared.value()),
                List.of(declared.anyScope()),
                List.of(declared.anyGroup()),
                Stream.of(declared.claims())
                        .map(claim -> new ClaimRule(claim.name(), List.of(claim.anyOf())))
                        .toList(),
                declared.dpop(),
                StepUp.of(List.of(declared.acr()), maxAgeOf(declared)),
                declared.introspect());
    }

    static List<Requirement> among(Set<Annotation> rules) {
        return rules.stream()
                .filter(Requires.class::isInstance)
                .map(rule -> of((Requires) rule))
                .toList();
    }

    static Requirement scope(String scope) {
        return new Requirement(List.of(scope), List.of(), List.of(), List.of(), false, null, false);
    }

    public static Requirement of(RouteSettings route) {
        return new Requirement(
                route.scopes(),
                route.anyScope(),
                route.anyGroup(),
                route.requireClaims(),
                route.dpop(),
                StepUp.of(route.acr(), route.maxAge()),
                route.introspect());
    }

    private static @Nullable Duration maxAgeOf(Requires declared) {
        try {
            return declared.maxAge().isEmpty()
                    ? null
                    : DurationStyle.detectAndParse(declared.maxAge(), ChronoUnit.SECONDS);
        } catch (IllegalArgumentException e) {
            throw new SettingsException(
                    "@Requires(maxAge = " + quote(declared.maxAge()) + ")",
                    "is not a duration",
                    "Write it like 30s or 5m.");
        }
    }

    /** What the token alone decides. Null when the caller meets that. */
    @Nullable
    Refusal objectionTo(Caller caller, Map<String, String> pathVariables) {
        // A bound token gets this far only with a valid proof.
        if (dpop && new Claims(caller.claims()).proofKey() == null) {
            return new Refusal(Reason.PROOF_REQUIRED, "This route takes only tokens that are bound to a DPoP key.");
        }
        if (!caller.scopes().containsAll(scopes)
                || (!anyScope.isEmpty() && Collections.disjoint(anyScope, caller.scopes()))) {
            return scopeMissing(scopesToAskFor(caller.scopes()), anyScope, caller);
        }
        if (!anyGroup.isEmpty() && Collections.disjoint(anyGroup, caller.groups())) {
            return groupMissing(anyGroup, caller);
        }
        for (ClaimRule rule : claims) {
            List<String> held = new Claims(caller.claims()).values(rule.name());
            if (!rule.isMetBy(held, pathVariables)) {
                return new Refusal(
                        Reason.CLAIM_MISMATCH,
                        "The token lacks a claim's value that this route needs.",
                        caller + " has " + quote(held) + " in " + rule.name() + "; the route asks for one of "
                                + rule.anyOf() + (rule.variables().isEmpty() ? "" : " with " + quote(pathVariables))
                                + ".");
            }
        }
        return null;
    }

    /** Whether every caller who meets all of those meets this. Says no where it cannot tell. */
    boolean followsFrom(List<Requirement> met) {
        List<String> held = met.stream().flatMap(other -> other.scopes.stream()).toList();
        return !met.isEmpty()
                && held.containsAll(scopes)
                && (!Collections.disjoint(anyScope, held)
                        || met.stream().anyMatch(other -> isNarrowed(anyScope, other.anyScope)))
                && met.stream().anyMatch(other -> isNarrowed(anyGroup, other.anyGroup))
                && met.stream().flatMap(other -> other.claims.stream()).toList().containsAll(claims)
                && (!dpop || met.stream().anyMatch(Requirement::dpop))
                && (!introspect || met.stream().anyMatch(Requirement::introspect))
                && (stepUp == null || met.stream().anyMatch(other -> stepUp.equals(other.stepUp)));
    }

    private static boolean isNarrowed(List<String> choices, List<String> fewer) {
        return choices.isEmpty() || (!fewer.isEmpty() && choices.containsAll(fewer));
    }

    /** One set that is enough. Of the alternatives it has one that the caller holds, or else the first. */
    public List<String> scopesToAskFor(List<String> held) {
        if (anyScope.isEmpty() || !Collections.disjoint(anyScope, scopes)) {
            return scopes;
        }
        String chosen = anyScope.stream().filter(held::contains).findFirst().orElse(anyScope.get(0));
        return Stream.concat(scopes.stream(), Stream.of(chosen)).toList();
    }

    static Refusal scopeMissing(List<String> needed, List<String> alternatives, Caller caller) {
        List<String> missing = Stream.concat(needed.stream(), alternatives.stream())
                .filter(scope -> !caller.scopes().contains(scope))
                .toList();
        return new Refusal(
                Reason.SCOPE_MISSING,
                "The token lacks a scope that this route needs.",
                caller + " has " + quote(caller.scopes()) + "; the route asks for " + needed
                        + (alternatives.size() < 2 ? "." : ", and takes any of " + alternatives + ".")
                        + new Claims(caller.claims()).hintFor(missing),
                Map.of("scope", String.join(" ", needed)));
    }

    static Refusal groupMissing(List<String> needed, Caller caller) {
        String cause =
                caller.groups().isEmpty() ? " The token has no groups; Okta adds that claim only when told to." : "";
        return new Refusal(
                Reason.GROUP_MISSING,
                "The caller is not in a group that this route needs.",
                caller + " is in none of " + needed + "." + cause);
    }
}
