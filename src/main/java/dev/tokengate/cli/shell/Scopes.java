package dev.tokengate.cli.shell;

import java.util.Arrays;
import java.util.List;

/** Scopes as people write them: the option repeated, or several in one value. */
public final class Scopes {
    private Scopes() {}

    public static List<String> in(List<String> values) {
        return values.stream()
                .flatMap(value -> Arrays.stream(value.split("[\\s,]+")))
                .filter(scope -> !scope.isEmpty())
                .distinct()
                .toList();
    }
}
