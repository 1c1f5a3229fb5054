package dev.tokengate.gateway;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A tree of the rules' path segments, so that a request is compared with the few rules that could match it. */
final class RuleIndex {
    private final Map<String, RuleIndex> literal = new HashMap<>();
    private @Nullable RuleIndex wildcard;

    /** Those whose pattern ends at this depth, or takes whatever follows. */
    private final List<Rule> rules = new ArrayList<>();

    void add(Rule rule) {
        RuleIndex node = this;
        for (String segment : rule.segments()) {
            if (Rule.takesAnyNumber(segment)) {
                break;
            }
            node = node.child(segment);
        }
        node.rules.add(rule);
    }

    private RuleIndex child(String segment) {
        if (Rule.isLiteral(segment)) {
            return literal.computeIfAbsent(segment, name -> new RuleIndex());
        }
        if (wildcard == null) {
            wildcard = new RuleIndex();
        }
        return wildcard;
    }

    /** Adds every rule that might match, in no order. */
    void collect(List<String> looseSegments, int depth, List<Rule> found) {
        found.addAll(rules);
        RuleIndex named = depth < looseSegments.size() ? literal.get(looseSegments.get(depth)) : null;
        if (named != null) {
            named.collect(looseSegments, depth + 1, found);
        }
        // One step past the end too: a final * also matches the nothing after a final slash.
        if (wildcard != null && depth <= looseSegments.size()) {
            wildcard.collect(looseSegments, depth + 1, found);
        }
    }
}
