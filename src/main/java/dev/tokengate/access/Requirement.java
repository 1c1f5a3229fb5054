package dev.tokengate.access;

import static dev.tokengate.text.Printable.quote;

import dev.tokengate.settings.RouteSettings;
import dev.tokengate.token.Caller;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a route asks of a valid token. An empty list asks nothing. */
public record Requirement(List<String> scopes, List<String> anyScope, List<String> anyGroup) {

    static Requirement of(Requires declared) {
        return new Requirement(List.of(declared.value()), List.of(declared.anyScope()), List.of(declared.anyGroup()));
    }

    public static Requirement of(RouteSettings route) {
        return new Requirement(route.scopes(), route.anyScope(), route.anyGroup());
    }

    /** Null when the caller meets it. */
    @Nullable
    Refusal objectionTo(Caller caller) {
        if (!caller.scopes().containsAll(scopes)) {
            return scopeMissing(scopes, caller);
        }
        if (!anyScope.isEmpty() && Collections.disjoint(anyScope, caller.scopes())) {
            return scopeMissing(anyScope, caller);
        }
        if (!anyGroup.isEmpty() && Collections.disjoint(anyGroup, caller.groups())) {
            return groupMissing(anyGroup, caller);
        }
        return null;
    }

    static Refusal scopeMissing(List<String> needed, Caller caller) {
        return new Refusal(
                Reason.SCOPE_MISSING,
                "The token lacks a scope that this route needs.",
                caller + " has " + quote(caller.scopes()) + "; the route asks for " + needed + ".",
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
