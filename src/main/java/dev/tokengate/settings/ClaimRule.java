package dev.tokengate.settings;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * One item of {@code require-claims}: the claim must be, or hold, one of the values.
 *
 * @param anyOf on a route, a whole value in braces stands for that path variable
 */
public record ClaimRule(
        @DefaultValue("") String name, @DefaultValue List<String> anyOf) {
    public ClaimRule {
        name = ClaimPath.valid("name", name);
        anyOf = Valid.someItems("any-of", anyOf, "List the values that the claim may have.");
    }

    /** The path variables that the values name. */
    public List<String> variables() {
        return anyOf.stream()
                .map(ClaimRule::variableIn)
                .filter(Objects::nonNull)
                .toList();
    }

    /** A variable without a value matches nothing. */
    public boolean isMetBy(List<String> held, Map<String, String> pathVariables) {
        for (String written : anyOf) {
            String variable = variableIn(written);
            String wanted = variable == null ? written : pathVariables.get(variable);
            if (wanted != null && !wanted.isEmpty() && held.contains(wanted)) {
                return true;
            }
        }
        return false;
    }

    private static @Nullable String variableIn(String value) {
        return value.startsWith("{") && value.endsWith("}") ? value.substring(1, value.length() - 1) : null;
    }
}
