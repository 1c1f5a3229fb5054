package dev.tokengate.access;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.token.Reason;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Spring binds a model attribute from parameters and headers as well as from path variables, and a parameter wins. So
 * {@code /t/acme/orders?tenant=rival} would be authorized for acme and served for the rival.
 */
public record Overrides(List<String> compared, Map<String, String> pathVariables) {
    public static Overrides of(List<Requirement> requirements, Map<String, String> pathVariables) {
        return new Overrides(
                requirements.stream().flatMap(each -> each.variables().stream()).toList(), pathVariables);
    }

    /** @param source the name of a parameter or a header, which Spring matches loosely */
    public void refuse(String source, List<String> values) {
        for (String variable : compared) {
            if (letters(source).equalsIgnoreCase(letters(variable))
                    && !values.stream().allMatch(value -> Objects.equals(value, pathVariables.get(variable)))) {
                String detail = "A parameter or a header contradicts the path variable " + variable + ".";
                throw Reason.REQUEST_INVALID.exception(detail);
            }
        }
    }

    private static String letters(String name) {
        return name.replaceAll("[^\\p{L}\\p{N}]", "");
    }
}
