package dev.tokengate.settings.reader;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A property's name in steps, compared as Spring's relaxed binding does: by letters and digits alone.
 *
 * @param variable in a variable's name, the underscore stands for both the dot and the dash
 */
record PropertyName(List<String> steps, boolean variable) {
    private static final Pattern STEP = Pattern.compile("\\[([^]]*+)]|([^.\\[]++)");
    private static final Pattern VARIABLE_STEP = Pattern.compile("\\[([^]]*+)]|([^._\\[-]++)");

    static PropertyName of(String name, boolean variable) {
        return new PropertyName(
                (variable ? VARIABLE_STEP : STEP)
                        .matcher(name)
                        .results()
                        .map(step -> requireNonNullElse(step.group(1), step.group()))
                        .toList(),
                variable);
    }

    boolean isEmpty() {
        return steps.isEmpty();
    }

    String first() {
        return steps.get(0);
    }

    PropertyName rest() {
        return from(1);
    }

    PropertyName from(int step) {
        return new PropertyName(steps.subList(step, steps.size()), variable);
    }

    PropertyName under(String prefix) {
        return new PropertyName(
                Stream.concat(of(prefix, false).steps.stream(), steps.stream()).toList(), variable);
    }

    /** What follows the name, which may have dots, or null if this key does not start with it. */
    @Nullable
    PropertyName after(String name) {
        int used = 0;
        for (String part : name.split("\\.", -1)) {
            String wanted = plain(part);
            do {
                String step = used < steps.size() ? plain(steps.get(used++)) : "";
                if (step.isEmpty() || !wanted.startsWith(step)) {
                    return null;
                }
                wanted = wanted.substring(step.length());
            } while (variable && !wanted.isEmpty());
            if (!wanted.isEmpty()) {
                return null;
            }
        }
        return from(used);
    }

    static String plain(String text) {
        StringBuilder plain = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < 128 && Character.isLetterOrDigit(c)) {
                plain.append(Character.toLowerCase(c));
            }
        }
        return plain.toString();
    }
}
