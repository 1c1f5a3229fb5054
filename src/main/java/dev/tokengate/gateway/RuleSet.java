package dev.tokengate.gateway;

import static dev.tokengate.settings.SettingsException.require;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.resource.RequestTarget;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.token.Reason;
import dev.tokengate.token.RefusedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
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

    private final List<Rule> rules = new ArrayList<>();
    private final RuleIndex index = new RuleIndex();

    /** @throws SettingsException naming the first rule that is bad or can never be reached */
    RuleSet(String list, List<RouteSettings> settings) {
        Set<String> ids = new HashSet<>();
        for (RouteSettings item : settings) {
            Rule rule = new Rule(list, rules.size(), item);
            require(
                    item.id() == null || ids.add(item.id()),
                    rule.toString(),
                    "has the id of an earlier rule",
                    "Give each its own.");
            requireReachable(rule);
            rules.add(rule);
            index.add(rule);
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
        Path file = folder.resolve(configured.routesFile());
        List<RouteSettings> inFile = SettingsReader.listIn(file, "routes", RouteSettings.class, environment);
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
            Stream<Rule> exact =
                    kept.stream().map(Match::rule).filter(rule -> rule.matches(PathNormalization.EXACT, asWritten));
            if (exact.allMatch(rule -> rule.settings().encodedSlashes())) {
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
        for (Rule rule : index.candidates(host, path)) {
            if (undecided.isEmpty() || !rule.appliesTo(method)) {
                continue;
            }
            // When the host is unknown, a rule for one host may not be the first match, so it decides nothing.
            Set<PathNormalization> left =
                    host == null && rule.settings().host() != null ? EnumSet.copyOf(undecided) : undecided;
            if (left.removeIf(normalization -> rule.matches(normalization, asWritten))
                    || (left.contains(PathNormalization.LOOSEST) && rule.matchesWithFinalSlash(path))) {
                matches.add(new Match(rule, rule.variablesIn(path)));
            }
        }
        if (undecided.contains(PathNormalization.EXACT)) {
            String hint = matches.isEmpty()
                    ? (rules.isEmpty() ? "There are no rules: tokengate.routes is empty." : null)
                    : matches.get(0).rule + " would, but for letter case, a final slash or the missing host.";
            throw Reason.ROUTE_DENIED.exception("No rule covers this request.", hint);
        }
        return matches;
    }

    /** Only a rule that the index finds for this one's own host and path can cover it. */
    private void requireReachable(Rule rule) {
        String host = requireNonNullElse(rule.settings().host(), RuleIndex.ANY);
        Set<String> methodsLeft = new HashSet<>(rule.settings().methods());
        for (Rule above : index.candidates(host, rule.settings().path())) {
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
