package dev.tokengate.gateway;

import static java.util.Objects.requireNonNull;

import dev.tokengate.access.Requirement;
import dev.tokengate.settings.RouteSettings;
import dev.tokengate.settings.SettingsException;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.springframework.http.server.PathContainer;
import org.springframework.util.StringUtils;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PatternParseException;

/** One item of {@code tokengate.routes}, ready to match. */
public final class Rule {
    private static final Pattern ANY_ONE_SEGMENT = Pattern.compile("\\*|\\{[\\w-]+}");

    private final int index;
    private final RouteSettings settings;
    private final Requirement requirement;
    private final Map<Reading, PathPattern> patterns = new EnumMap<>(Reading.class);
    private final List<String> segments;

    Rule(int index, RouteSettings settings) {
        this.index = index;
        this.settings = settings;
        this.requirement = Requirement.of(settings);
        try {
            for (Reading reading : Reading.values()) {
                patterns.put(reading, reading.pattern(settings.path()));
            }
        } catch (PatternParseException e) {
            throw new SettingsException(
                    toString(),
                    "has a bad pattern: " + e.getMessage(),
                    "Use literal segments, * for one, and ** for the rest.");
        }
        this.segments = segmentsOf(settings.path());
        for (String segment : segments) {
            if (isLiteral(segment) && (segment.matches("\\.*") || segment.matches(".*([;#\\\\]|%\\p{XDigit}{2}).*"))) {
                throw new SettingsException(
                        toString(), "can never match", "Write the path decoded, without //, dot segments, ; # or \\.");
            }
        }
    }

    /** In the loosest reading, and in lower case where they are literal. */
    static List<String> segmentsOf(String path) {
        String[] segments =
                StringUtils.delimitedListToStringArray(Reading.LOOSEST.of(path).substring(1), "/");
        for (int i = 0; i < segments.length; i++) {
            segments[i] = segments[i].contains("{") ? segments[i] : segments[i].toLowerCase(Locale.ROOT);
        }
        return List.of(segments);
    }

    static boolean isLiteral(String segment) {
        return segment.chars().noneMatch(c -> c == '*' || c == '?' || c == '{');
    }

    static boolean takesAnyNumber(String segment) {
        return segment.equals("**") || segment.startsWith("{*");
    }

    public RouteSettings settings() {
        return settings;
    }

    public Requirement requirement() {
        return requirement;
    }

    int index() {
        return index;
    }

    List<String> segments() {
        return segments;
    }

    boolean takes(String method) {
        return settings.methods().isEmpty() || settings.methods().contains(method);
    }

    boolean matches(Reading reading, PathContainer pathInThatReading) {
        return requireNonNull(patterns.get(reading)).matches(pathInThatReading);
    }

    /** A final * also matches the nothing after a final slash, and many backends serve /admin as /admin/. */
    boolean matchesWithFinalSlash(String path) {
        return settings.path().endsWith("/*")
                && matches(Reading.LOOSEST, Reading.parse(Reading.LOOSEST.of(path) + "/"));
    }

    /** Whether this matches every host and path that the other does. Says no where it cannot tell. */
    boolean covers(Rule other) {
        if (settings.host() != null && !settings.host().equals(other.settings.host())) {
            return false;
        }
        for (int i = 0; i < segments.size(); i++) {
            String mine = segments.get(i);
            if (takesAnyNumber(mine) && i == segments.size() - 1) {
                return true;
            }
            if (i == other.segments.size() || !covers(mine, other.segments.get(i))) {
                return false;
            }
        }
        return segments.size() == other.segments.size();
    }

    private static boolean covers(String mine, String theirs) {
        if (mine.equals(theirs) || isLiteral(mine)) {
            return mine.equals(theirs);
        }
        if (takesAnyNumber(mine) || takesAnyNumber(theirs)) {
            return false;
        }
        return ANY_ONE_SEGMENT.matcher(mine).matches()
                || (isLiteral(theirs) && Reading.EXACT.pattern("/" + mine).matches(Reading.parse("/" + theirs)));
    }

    @Override
    public String toString() {
        return "tokengate.routes[" + index + "] (" + settings.path() + ")";
    }
}
