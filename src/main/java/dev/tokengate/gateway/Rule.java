package dev.tokengate.gateway;

import static java.util.Objects.requireNonNull;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.requirement.StepUp;
import dev.tokengate.requirement.TenantRule;
import dev.tokengate.settings.SettingsException;
import java.text.Normalizer;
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
import org.springframework.util.StringUtils;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PatternParseException;

/** One item of {@code tokengate.routes}: which requests it matches, and who may make them. */
public final class Rule {
    private static final Pattern ANY_ONE_SEGMENT = Pattern.compile("\\*|\\{[\\w-]+}");

    private static final Pattern NEVER_IN_A_PATH = Pattern.compile("\\.*|.*([;#\\\\]|%\\p{XDigit}{2}).*");

    private final String list;
    private final int index;
    private final boolean readsVariables;
    private final RouteSettings settings;
    private final Requirement requirement;
    private final Map<PathNormalization, List<PathPattern>> patterns = new EnumMap<>(PathNormalization.class);
    private final List<String> segments;

    /** @param list what the rules are called where they were written */
    Rule(String list, int index, RouteSettings settings) {
        this.list = list;
        this.index = index;
        this.settings = settings;
        this.requirement = requirementOf(settings);
        this.readsVariables = !requirement.variables().isEmpty();
        // Some editors save an accent as a separate mark (NFD), while clients send the composed letter (NFC).
        List<String> spellings = Stream.of(settings.path(), Normalizer.normalize(settings.path(), Normalizer.Form.NFC))
                .distinct()
                .toList();
        try {
            for (PathNormalization normalization : PathNormalization.values()) {
                patterns.put(
                        normalization,
                        spellings.stream().map(normalization::pattern).toList());
            }
        } catch (PatternParseException e) {
            throw new SettingsException(
                    toString(),
                    "has a bad pattern: " + e.getMessage(),
                    "Use literal segments, * for one, and ** for the rest.");
        }
        this.segments = segmentsOf(settings.path());
        for (String segment : segments) {
            if (isLiteral(segment) && NEVER_IN_A_PATH.matcher(segment).matches()) {
                throw new SettingsException(
                        toString(), "can never match", "Write the path decoded, without //, dot segments, ; # or \\.");
            }
        }
    }

    /** Under the loosest normalization, and in lower case where they are literal. */
    static List<String> segmentsOf(String path) {
        String[] segments = StringUtils.delimitedListToStringArray(
                PathNormalization.LOOSEST.apply(path).substring(1), "/");
        for (int i = 0; i < segments.length; i++) {
            segments[i] = segments[i].contains("{") ? segments[i] : segments[i].toLowerCase(Locale.ROOT);
        }
        return List.of(segments);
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

    boolean matches(PathNormalization normalization, PathContainer normalizedPath) {
        for (PathPattern pattern : requireNonNull(patterns.get(normalization))) {
            if (pattern.matches(normalizedPath)) {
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
        return Stream.of(path, PathNormalization.NO_FINAL_SLASH.apply(path))
                .map(PathNormalization::parse)
                .flatMap(parsed -> patterns.values().stream()
                        .flatMap(List::stream)
                        .map(pattern -> pattern.matchAndExtract(parsed)))
                .filter(Objects::nonNull)
                .findFirst()
                .map(PathPattern.PathMatchInfo::getUriVariables)
                .orElse(Map.of());
    }

    /** A final * also matches the nothing after a final slash, and many backends serve /admin as /admin/. */
    boolean matchesWithFinalSlash(String path) {
        return settings.path().endsWith("/*")
                && matches(
                        PathNormalization.LOOSEST,
                        PathNormalization.parse(PathNormalization.LOOSEST.apply(path) + "/"));
    }

    /** Whether this could match that literal path, or one below it. */
    boolean reachesInto(String path) {
        List<String> folders = path.isEmpty() ? List.of() : segmentsOf(path);
        for (int i = 0; i < folders.size(); i++) {
            if (i < segments.size() && takesAnyNumber(segments.get(i))) {
                return true;
            }
            if (i == segments.size() || !covers(segments.get(i), folders.get(i))) {
                return false;
            }
        }
        return true;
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
                || (isLiteral(theirs)
                        && PathNormalization.EXACT.pattern("/" + mine).matches(PathNormalization.parse("/" + theirs)));
    }

    @Override
    public String toString() {
        return list + "[" + index + "] (" + (settings.id() == null ? "" : settings.id() + ", ") + settings.path() + ")";
    }

    private static Requirement requirementOf(RouteSettings rule) {
        return new Requirement(
                rule.scopes(),
                rule.anyScope(),
                rule.anyGroup(),
                rule.requireClaims(),
                rule.dpop(),
                StepUp.of(rule.acr(), rule.maxAge()),
                rule.introspect(),
                rule.tenant() == null ? null : new TenantRule(rule.tenant()));
    }
}
