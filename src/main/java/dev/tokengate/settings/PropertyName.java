package dev.tokengate.settings;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A property's name in steps, compared as Spring's relaxed binding does: by letters and digits alone.
 *
 * @param steps each in lower case, or an index in brackets
 * @param variable in a variable's name, the underscore stands for both the dot and the dash
 */
record PropertyName(List<String> steps, boolean variable) {
    private static final Pattern STEP = Pattern.compile("\\[([^]]*+)]|([^.\\[]++)");
    private static final Pattern VARIABLE_STEP = Pattern.compile("\\[([^]]*+)]|([^._\\[-]++)");
    private static final Pattern INDEX = Pattern.compile("\\d{1,9}");
    private static final Pattern IGNORED = Pattern.compile("\\P{Alnum}");

    static PropertyName of(String name, boolean variable) {
        Stream<String> steps = (variable ? VARIABLE_STEP : STEP)
                .matcher(name)
                .results()
                .map(step -> requireNonNullElse(step.group(1), step.group()))
                .map(step -> INDEX.matcher(step).matches() ? "[" + Integer.parseInt(step) + "]" : plain(step));
        return new PropertyName(steps.toList(), variable);
    }

    /** The same for all ways of writing one setting, such as {@code routes.#.anygroup} or {@code ROUTES#ANYGROUP}. */
    String spelling() {
        List<String> plain =
                steps.stream().map(step -> step.startsWith("[") ? "#" : step).toList();
        return variable ? String.join("", plain).toUpperCase(Locale.ROOT) : String.join(".", plain);
    }

    /** For comparing a misspelt name with the right ones. */
    String letters() {
        return steps.stream().filter(step -> !step.startsWith("[")).collect(Collectors.joining());
    }

    /** The key with this name's indexes in place of each {@code [n]}. */
    String numbered(String key) {
        for (String step : steps) {
            key = step.startsWith("[") ? key.replaceFirst("\\[n]", step) : key;
        }
        return key;
    }

    PropertyName parent() {
        return slice(0, Math.max(0, steps.size() - 1));
    }

    PropertyName slice(int from, int to) {
        return new PropertyName(steps.subList(from, to), variable);
    }

    PropertyName under(String prefix) {
        return new PropertyName(
                Stream.concat(of(prefix, false).steps.stream(), steps.stream()).toList(), variable);
    }

    /** What follows the prefix, or null if this name does not start with it. */
    @Nullable
    PropertyName after(String prefix) {
        String rest = variable ? prefix.replace(".", "") : prefix;
        for (int i = 0; i < steps.size(); i++) {
            String step = (variable || i == 0 ? "" : ".") + steps.get(i);
            if (!rest.startsWith(step)) {
                return null;
            }
            rest = rest.substring(step.length());
            if (rest.isEmpty()) {
                return slice(i + 1, steps.size());
            }
        }
        return null;
    }

    boolean isUnder(String prefix) {
        return after(prefix) != null;
    }

    static String plain(String text) {
        return IGNORED.matcher(text).replaceAll("").toLowerCase(Locale.ROOT);
    }
}
