package dev.tokengate.cli.shell;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNull;

import dev.tokengate.text.Printable;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationStyle;

/** Reads the kinds of value that options take, as people write them. */
public final class OptionValues {
    private static final Duration LONGEST = Duration.ofDays(3650);

    private OptionValues() {}

    /** The option may be repeated, or hold several scopes in one value. */
    public static List<String> scopes(List<String> values) {
        return values.stream()
                .flatMap(value -> Arrays.stream(value.split("[\\s,]+")))
                .filter(scope -> !scope.isEmpty())
                .distinct()
                .toList();
    }

    /** A number alone is seconds. */
    public static Duration duration(String option, String text) {
        try {
            Duration duration = DurationStyle.detectAndParse(text, ChronoUnit.SECONDS);
            if (duration.abs().compareTo(LONGEST) <= 0) {
                return duration;
            }
        } catch (IllegalArgumentException | ArithmeticException e) {
            // The failure below says what is wanted.
        }
        throw Failure.usage(
                option + " " + Printable.quote(text) + " is not a duration of at most 3650d.",
                "Write it like 90s, 15m, 2h or 7d.");
    }

    /** Epoch seconds, ISO 8601 with a zone, or a date, which means its midnight in UTC. */
    public static Instant instant(String option, String text) {
        try {
            // Eleven digits reach the year 5138; more are milliseconds.
            if (text.matches("\\d{1,11}")) {
                return Instant.ofEpochSecond(Long.parseLong(text));
            }
            String iso = text.matches("\\d{4}-\\d\\d-\\d\\d") ? text + "T00:00Z" : text.replace(' ', 'T');
            return OffsetDateTime.parse(iso).toInstant();
        } catch (DateTimeParseException e) {
            throw Failure.usage(
                    option + " " + Printable.quote(text) + " is not a time.",
                    "Give seconds since 1970, or ISO 8601 with a zone, such as 2026-01-31T12:00:00Z.");
        }
    }

    /** Of options given as name, value, name, value and so on, those that are set. An empty one is a usage error. */
    public static Map<String, String> present(@Nullable String... namesAndValues) {
        Map<String, String> present = new LinkedHashMap<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            String name = requireNonNull(namesAndValues[i]);
            String value = namesAndValues[i + 1];
            if (value != null) {
                require(!value.isBlank(), "--" + name + " is empty.", "Is the variable that should hold it set?");
                present.put(name, value);
            }
        }
        return present;
    }
}
