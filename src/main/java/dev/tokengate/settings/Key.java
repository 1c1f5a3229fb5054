package dev.tokengate.settings;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A property's name in steps, compared as Spring's relaxed binding does: by letters and digits alone.
 *
 * @param variable in a variable's name, the underscore stands for both the dot and the dash
 */
record Key(List<String> steps, boolean variable) {
    private static final Pattern STEP = Pattern.compile("\\[([^]]*+)]|([^.\\[]++)");
    private static final Pattern VARIABLE_STEP = Pattern.compile("\\[([^]]*+)]|([^._\\[-]++)");

    static Key of(String name, boolean variable) {
        return new Key(
                (variable ? VARIABLE_STEP : STEP)
                        .matcher(name)
                        .results()
                        .map(step -> requireNonNullElse(step.group(1), step.group()))
                        .toList(),
                variable);
    }

    boolean isSpent() {
        return steps.isEmpty();
    }

    String first() {
        return steps.get(0);
    }

    Key rest() {
        return from(1);
    }

    Key from(int step) {
        return new Key(steps.subList(step, steps.size()), variable);
    }

    String remainder() {
        return String.join(".", steps);
    }

    /** What follows the name, which may have dots, or null if this key does not start with it. */
    @Nullable
    Key after(String name) {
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

    /** How many letters must be added, dropped, changed or swapped with a neighbour. */
    static int distance(String a, String b) {
        int[][] cost = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                cost[i][j] = i == 0 || j == 0
                        ? i + j
                        : Math.min(
                                cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1),
                                Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
                }
            }
        }
        return cost[a.length()][b.length()];
    }
}
