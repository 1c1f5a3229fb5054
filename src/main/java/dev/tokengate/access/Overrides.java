package dev.tokengate.access;

import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Spring binds a model attribute from parameters and headers as well as from path variables, and a parameter wins. So
 * {@code /t/acme/orders?tenant=rival} would be authorized for acme and served for the rival.
 */
public final class Overrides {
    private Overrides() {}

    /** @param source the name of a parameter or a header, which Spring matches loosely */
    public static void refuse(String variable, Map<String, String> pathVariables, String source, List<String> values) {
        if (letters(source).equalsIgnoreCase(letters(variable))
                && !values.stream().allMatch(value -> Objects.equals(value, pathVariables.get(variable)))) {
            throw new Refusal(
                            Reason.REQUEST_INVALID,
                            "A parameter or a header contradicts the path variable " + variable + ".")
                    .toException();
        }
    }

    private static String letters(String name) {
        return name.replaceAll("[^\\p{L}\\p{N}]", "");
    }
}
