package dev.tokengate.gateway;

import dev.tokengate.credential.Target;
import dev.tokengate.settings.RouteSettings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.PathContainer;

/** Finds the rules that a request must meet. Nothing here is cached. */
final class Routes {
    private static final Comparator<Rule> IN_ORDER = Comparator.comparingInt(Rule::index);

    private final boolean none;
    private final RuleIndex anyHost = new RuleIndex();
    private final Map<String, RuleIndex> byHost = new HashMap<>();

    /** @throws SettingsException naming the first rule that is bad or can never be reached */
    Routes(List<RouteSettings> settings) {
        this.none = settings.isEmpty();
        List<Rule> earlier = new ArrayList<>();
        for (RouteSettings route : settings) {
            Rule rule = new Rule(earlier.size(), route);
            requireReachable(rule, earlier);
            earlier.add(rule);
            String host = route.host();
            (host == null ? anyHost : byHost.computeIfAbsent(host, name -> new RuleIndex())).add(rule);
        }
    }

    /**
     * The first rule that matches, for each {@link Reading} of the path. So {@code /Admin/} cannot slip past a rule for
     * {@code /admin}, and cannot borrow its permission either. For most requests all readings agree on one rule.
     *
     * @return never empty, in the order of the settings
     * @throws RefusedException when the path is ambiguous, or no rule matches it as it is written
     */
    List<Rule> rulesFor(Target request) {
        String path = PlainPath.decode(request.path());
        String host = request.authority() == null ? null : Dialect.hostOf(request.authority());
        PathContainer asWritten = Reading.parse(path);
        Set<Reading> undecided = EnumSet.allOf(Reading.class);
        List<Rule> binding = new ArrayList<>(1);
        for (Rule rule : candidates(host, path)) {
            if (!rule.takes(request.method())) {
                continue;
            }
            Set<Reading> matched = EnumSet.noneOf(Reading.class);
            for (Reading reading : undecided) {
                String read = reading.of(path);
                if (rule.matches(reading, read.equals(path) ? asWritten : Reading.parse(read))) {
                    matched.add(reading);
                }
            }
            if (!matched.isEmpty() || (undecided.contains(Reading.LOOSEST) && rule.matchesWithFinalSlash(path))) {
                binding.add(rule);
            }
            if (host != null || rule.settings().host() == null) {
                undecided.removeAll(matched);
            }
        }
        if (undecided.contains(Reading.EXACT)) {
            String hint = binding.isEmpty()
                    ? (none ? "There are no rules: tokengate.routes is empty." : null)
                    : binding.get(0) + " would, but for letter case, a final slash or the missing host.";
            throw new Refusal(Reason.ROUTE_DENIED, "No rule covers this request.", hint).toException();
        }
        return binding;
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

    private static void requireReachable(Rule rule, List<Rule> earlier) {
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
