package dev.tokengate.gateway;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A tree of the rules' hosts and then path segments, so that a request is compared with the few that could match it. */
final class RuleIndex {
    /** Stands for any host, and for each segment that is not literal. */
    static final String ANY = "*";

    private final Map<String, RuleIndex> children = new HashMap<>();

    /** Those whose pattern ends at this depth, or takes whatever follows. */
    private final List<Rule> rules = new ArrayList<>();

    void add(Rule rule) {
        RuleIndex node = child(requireNonNullElse(rule.settings().host(), ANY));
        for (String segment : rule.segments()) {
            if (Rule.takesAnyNumber(segment)) {
                break;
            }
            node = node.child(Rule.isLiteral(segment) ? segment : ANY);
        }
        node.rules.add(rule);
    }

    private RuleIndex child(String name) {
        return children.computeIfAbsent(name, first -> new RuleIndex());
    }

    /** Every rule that might match, in the order of the settings. A null host could be any of them. */
    List<Rule> candidates(@Nullable String host, String path) {
        String loose = PathNormalization.LOOSEST.apply(path).toLowerCase(Locale.ROOT);
        List<Rule> found = new ArrayList<>();
        if (host == null) {
            children.values().forEach(child -> child.collect(loose, 1, found));
        } else {
            descend(host, loose, 1, found);
        }
        found.sort(Comparator.comparingInt(Rule::index));
        return found;
    }

    private void descend(String name, String path, int next, List<Rule> found) {
        RuleIndex named = children.get(name);
        RuleIndex any = children.get(ANY);
        if (named != null) {
            named.collect(path, next, found);
        }
        if (any != null && any != named) {
            any.collect(path, next, found);
        }
    }

    /** Goes past the path's end too: a final * also matches the nothing after a final slash. */
    private void collect(String path, int start, List<Rule> found) {
        found.addAll(rules);
        if (!children.isEmpty()) {
            int slash = path.indexOf('/', start);
            int end = slash < 0 ? path.length() : slash;
            descend(start < end ? path.substring(start, end) : ANY, path, end + 1, found);
        }
    }
}
