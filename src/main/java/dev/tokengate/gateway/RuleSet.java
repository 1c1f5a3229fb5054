package dev.tokengate.gateway;

import dev.tokengate.resource.RequestTarget;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.http.server.PathContainer;

/** An ordered list of rules, which finds those that a request must meet. */
public final class RuleSet {
    /** @param variables of the path, for the rule's claims */
    record Match(Rule rule, Map<String, String> variables) {}

    private static final Comparator<Rule> IN_ORDER = Comparator.comparingInt(Rule::index);

    private final List<Rule> rules = new ArrayList<>();
    private final RuleIndex anyHost = new RuleIndex();
    private final Map<String, RuleIndex> byHost = new HashMap<>();

    /** @throws SettingsException naming the first rule that is bad or can never be reached */
    RuleSet(String list, List<RouteSettings> settings) {
        Set<String> ids = new HashSet<>();
        for (RouteSettings item : settings) {
            Rule rule = new Rule(list, rules.size(), item);
            rules.add(rule);
            if (item.id() != null && !ids.add(item.id())) {
                throw new SettingsException(rule.toString(), "has the id of an earlier rule", "Give each its own.");
            }
            requireReachable(rule);
            String host = item.host();
            (host == null ? anyHost : byHost.computeIfAbsent(host, name -> new RuleIndex())).add(rule);
        }
    }

    /**
     * The rules of {@code tokengate.routes}, or of {@code routes-file} as it is now.
     *
     * @param folder what the file's name is relative to
     * @throws SettingsException when the file or a rule is bad
     */
    public static RuleSet of(Settings settings, ConfigurableEnvironment environment, Path folder) {
        RulesSettings configured = settings.feature(RulesSettings.class);
        if (configured.routesFile() == null) {
            return new RuleSet("tokengate.routes", configured.routes());
        }
        List<RouteSettings> inFile = SettingsReader.listIn(
                folder.resolve(configured.routesFile()), "routes", RouteSettings.class, environment);
        RulesSettings.requireClientFor(inFile, settings);
        return new RuleSet("routes", inFile);
    }

    public List<Rule> rules() {
        return Collections.unmodifiableList(rules);
    }

    /**
     * All that the request must meet.
     *
     * @return never empty
     * @throws RefusedException when the path is ambiguous, or no rule matches it as it is written
     */
    List<Match> matchesFor(RequestTarget request) {
        List<String> paths = PlainPath.interpretations(request.path());
        String host = request.host();
        String method = request.method();
        String upper = method.toUpperCase(Locale.ROOT);
        if (method.equals(upper) && !upper.equals("CONNECT")) {
            return matchesFor(method, host, paths);
        }
        // Some backends take "options" for OPTIONS, and others for a method that no rule names.
        // A WebSocket over HTTP/2 or HTTP/3 begins with CONNECT, which a gateway passes on as GET.
        return Stream.of(upper, method, upper.equals("CONNECT") ? "GET" : upper)
                .flatMap(each -> matchesFor(each, host, paths).stream())
                .distinct()
                .toList();
    }

    /** With an encoded slash, the rules for both interpretations of it. */
    private List<Match> matchesFor(String method, @Nullable String host, List<String> paths) {
        if (paths.size() == 1) {
            return firstMatches(method, host, paths.get(0));
        }
        String hint = "A rule takes one only with encoded-slashes: true.";
        try {
            List<Match> kept = firstMatches(method, host, paths.get(0));
            PathContainer asWritten = PathNormalization.parse(paths.get(0));
            if (kept.stream()
                    .map(Match::rule)
                    .allMatch(rule ->
                            rule.settings().encodedSlashes() || !rule.matches(PathNormalization.EXACT, asWritten))) {
                hint = "No rule covers the path as a backend that decodes the slash would read it.";
                return Stream.concat(kept.stream(), firstMatches(method, host, paths.get(1)).stream())
                        .distinct()
                        .toList();
            }
        } catch (RefusedException noRule) {
            // Refused below, for what is wrong with the path.
        }
        throw PlainPath.ambiguous("has an encoded slash", hint);
    }

    /**
     * The first rule that matches, for each {@link PathNormalization} of the path. So {@code /Admin/} cannot bypass a rule for
     * {@code /admin}, and cannot borrow its permission either. For most requests all normalizations agree on one rule.
     *
     * @return never empty, in the order of the settings
     * @throws RefusedException when no rule matches the path as it is written
     */
    private List<Match> firstMatches(String method, @Nullable String host, String path) {
        PathContainer asWritten = PathNormalization.parse(path);
        Set<PathNormalization> undecided = EnumSet.allOf(PathNormalization.class);
        List<Match> matches = new ArrayList<>(1);
        for (Rule rule : candidates(host, path)) {
            if (!rule.appliesTo(method)) {
                continue;
            }
            Set<PathNormalization> matched = EnumSet.noneOf(PathNormalization.class);
            for (PathNormalization normalization : undecided) {
                String normalized = normalization.apply(path);
                if (rule.matches(
                        normalization, normalized.equals(path) ? asWritten : PathNormalization.parse(normalized))) {
                    matched.add(normalization);
                }
            }
            if (!matched.isEmpty()
                    || (undecided.contains(PathNormalization.LOOSEST) && rule.matchesWithFinalSlash(path))) {
                matches.add(new Match(rule, rule.variablesIn(path)));
            }
            // When the host is unknown, a rule for one host may not be the first match, so the search goes on.
            if (host != null || rule.settings().host() == null) {
                undecided.removeAll(matched);
            }
            if (undecided.isEmpty()) {
                break;
            }
        }
        if (undecided.contains(PathNormalization.EXACT)) {
            String hint = matches.isEmpty()
                    ? (rules.isEmpty() ? "There are no rules: tokengate.routes is empty." : null)
                    : matches.get(0).rule + " would, but for letter case, a final slash or the missing host.";
            throw new Refusal(Reason.ROUTE_DENIED, "No rule covers this request.", hint).toException();
        }
        return matches;
    }

    /** When the gateway names no host, it could be any of them. */
    private List<Rule> candidates(@Nullable String host, String path) {
        List<String> segments = Rule.segmentsOf(path);
        List<Rule> found = new ArrayList<>();
        anyHost.collect(segments, 0, found);
        if (host == null) {
            byHost.values().forEach(index -> index.collect(segments, 0, found));
        } else if (byHost.containsKey(host)) {
            byHost.get(host).collect(segments, 0, found);
        }
        found.sort(IN_ORDER);
        return found;
    }

    /** Only a rule that the index finds for this one's own segments can cover it. */
    private void requireReachable(Rule rule) {
        List<Rule> earlier = new ArrayList<>();
        anyHost.collect(rule.segments(), 0, earlier);
        RuleIndex sameHost = byHost.get(rule.settings().host());
        if (sameHost != null) {
            sameHost.collect(rule.segments(), 0, earlier);
        }
        earlier.sort(IN_ORDER);
        Set<String> methodsLeft = new HashSet<>(rule.settings().methods());
        for (Rule above : earlier) {
            List<String> taken = above.settings().methods();
            if (above.covers(rule) && (taken.isEmpty() || (methodsLeft.removeAll(taken) && methodsLeft.isEmpty()))) {
                throw new SettingsException(
                        rule.toString(),
                        "can never be reached: " + above + " matches first, letter case and a final slash aside",
                        "Move the narrower rule up, or remove it.");
            }
        }
    }
}
