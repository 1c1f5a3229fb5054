package dev.tokengate.gateway;

import static dev.tokengate.gateway.PathNormalization.ANY_CASE;
import static dev.tokengate.gateway.PathNormalization.EXACT;
import static dev.tokengate.gateway.PathNormalization.NO_FINAL_SLASH;
import static dev.tokengate.gateway.PathNormalization.parse;
import static java.util.Objects.requireNonNull;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.settings.SettingsException;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.PathContainer;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PatternParseException;

/** One item of {@code tokengate.routes}: which requests it matches, and who may make them. */
public final class Rule {
    private static final Pattern ANY_ONE_SEGMENT = Pattern.compile("\\*|\\{[\\w-]+}");

    private static final Pattern NEVER_IN_A_PATH = Pattern.compile("\\.*|.*([;#\\\\]|%\\p{XDigit}{2}).*");

    /** Within a variable's regex, Spring takes a slash that a backslash precedes. */
    private static final Pattern SEPARATOR = Pattern.compile("(?<!\\\\)/");

    private final String label;
    private final int index;
    private final boolean readsVariables;
    private final RouteSettings settings;
    private final Requirement requirement;
    private final Map<PathNormalization, List<PathPattern>> patterns = new EnumMap<>(PathNormalization.class);
    private final List<String> segments;

    /** @param list what the rules are called where they were written */
    Rule(String list, int index, RouteSettings settings) {
        this.label = list + "[" + index + "] (" + (settings.id() == null ? "" : settings.id() + ", ") + settings.path()
                + ")";
        this.index = index;
        this.settings = settings;
        this.requirement = settings.requirement();
        this.readsVariables = !requirement.variables().isEmpty();

        try {
            for (PathNormalization normalization : PathNormalization.values()) {
                patterns.put(normalization, normalization.patterns(settings.path()));
            }
        } catch (PatternParseException e) {
            String fix = "Use literal segments, * for one, and ** for the rest.";
            throw new SettingsException(label, "has a bad pattern: " + e.getMessage(), fix);
        }
        this.segments = segmentsOf(settings.path());
        if (segments.stream().filter(Rule::isLiteral).anyMatch(NEVER_IN_A_PATH.asMatchPredicate())) {
            throw new SettingsException(
                    label, "can never match", "Write the path decoded, without //, dot segments, ; # or \\.");
        }
    }

    /** Under the loosest normalization, and in lower case where they are literal. */
    private static List<String> segmentsOf(String path) {
        String loose = PathNormalization.LOOSEST.apply(path);
        return Stream.of(SEPARATOR.split(loose.equals("/") ? "" : loose, -1))
                .skip(1)
                .map(segment -> segment.contains("{") ? segment : segment.toLowerCase(Locale.ROOT))
                .toList();
    }

    static boolean isLiteral(String segment) {
        return segment.indexOf('*') < 0 && segment.indexOf('?') < 0 && segment.indexOf('{') < 0;
    }

    static boolean takesAnyNumber(String segment) {
        return segment.equals("**") || segment.startsWith("{*");
    }

    public RouteSettings settings() {
        return settings;
    }

    /** For the audit record, and for a test that names it. */
    public String name() {
        return settings.id() != null ? settings.id() : "routes[" + index + "]";
    }

    /** Its settings other than the path, as they would be written. */
    public List<String> options() {
        Map<String, @Nullable Object> options = new LinkedHashMap<>();
        options.put("methods", settings.methods());
        options.put("host", settings.host());
        options.put("public", settings.open());
        options.put("scopes", settings.scopes());
        options.put("any-scope", settings.anyScope());
        options.put("any-group", settings.anyGroup());
        options.put(
                "require-claims",
                settings.requireClaims().stream()
                        .map(claim -> "{name: " + claim.name() + ", any-of: " + claim.anyOf() + "}")
                        .toList());
        options.put("tenant", settings.tenant());
        options.put("dpop", settings.dpop());
        options.put("acr", settings.acr());
        options.put(
                "max-age", settings.maxAge() == null ? null : settings.maxAge().toSeconds() + "s");
        options.put("introspect", settings.introspect());
        options.put("encoded-slashes", settings.encodedSlashes());
        options.values().removeIf(value -> value == null || value.equals(false) || value.equals(List.of()));
        return options.entrySet().stream()
                .map(option -> option.getKey() + ": " + option.getValue())
                .toList();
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

    boolean appliesTo(String method) {
        return settings.methods().isEmpty() || settings.methods().contains(method);
    }

    boolean matches(PathNormalization normalization, PathContainer asWritten) {
        String normalized = normalization.apply(asWritten.value());
        PathContainer path = normalized.equals(asWritten.value()) ? asWritten : parse(normalized);
        for (PathPattern pattern : requireNonNull(patterns.get(normalization))) {
            if (pattern.matches(path)) {
                return true;
            }
        }
        return false;
    }

    /** Never from a path whose letters were folded: the backend gets them as they are. Empty where no claim needs any. */
    Map<String, String> variablesIn(String path) {
        if (!readsVariables) {
            return Map.of();
        }
        List<PathPattern> all = patterns.values().stream().flatMap(List::stream).toList();
        return Stream.of(parse(path), parse(NO_FINAL_SLASH.apply(path)))
                .flatMap(parsed -> all.stream().map(pattern -> pattern.matchAndExtract(parsed)))
                .filter(Objects::nonNull)
                .findFirst()
                .map(PathPattern.PathMatchInfo::getUriVariables)
                .orElse(Map.of());
    }

    /** A final * also matches the nothing after a final slash, and many backends serve /admin as /admin/. */
    boolean matchesWithFinalSlash(String path) {
        return settings.path().endsWith("/*") && matches(ANY_CASE, parse(NO_FINAL_SLASH.apply(path) + "/"));
    }

    /** Whether this could match that literal path, or one below it. */
    boolean reachesInto(String path) {
        List<String> folders = segmentsOf(path);
        int covered = countCovered(folders);
        return covered == folders.size() || (covered < segments.size() && takesAnyNumber(segments.get(covered)));
    }

    /** Whether this matches every path that the other does. Says no where it cannot tell. */
    boolean covers(Rule other) {
        int covered = countCovered(other.segments);
        int last = segments.size() - 1;
        boolean takesTheRest = last >= 0 && takesAnyNumber(segments.get(last));
        return takesTheRest ? covered >= last : (covered == segments.size() && covered == other.segments.size());
    }

    /** How many of those segments, from the first on, this rule's own cover one by one. */
    private int countCovered(List<String> theirs) {
        int count = 0;
        while (count < Math.min(segments.size(), theirs.size()) && covers(segments.get(count), theirs.get(count))) {
            count++;
        }
        return count;
    }

    private static boolean covers(String mine, String theirs) {
        if (mine.equals(theirs) || isLiteral(mine)) {
            return mine.equals(theirs);
        }
        if (takesAnyNumber(mine) || takesAnyNumber(theirs)) {
            return false;
        }
        return ANY_ONE_SEGMENT.matcher(mine).matches()
                || (isLiteral(theirs) && EXACT.patterns("/" + mine).get(0).matches(parse("/" + theirs)));
    }

    @Override
    public String toString() {
        return label;
    }
}
