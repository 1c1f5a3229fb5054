package dev.tokengate.gateway;

import static java.util.Objects.requireNonNull;

import dev.tokengate.refusal.Decisions;
import dev.tokengate.token.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The time spent under /auth, and each named rule's decisions by outcome. Kept here because Micrometer is optional. */
final class GatewayCounters {
    private final LongAdder calls = new LongAdder();
    private final LongAdder nanos = new LongAdder();
    private final Map<String, Map<String, LongAdder>> byRule = new ConcurrentHashMap<>();
    private final List<BiConsumer<String, Map<String, LongAdder>>> watchers = new ArrayList<>();

    void took(long nanoseconds) {
        calls.increment();
        nanos.add(nanoseconds);
    }

    void decided(String ruleId, @Nullable Refusal refusal) {
        Map<String, LongAdder> known = byRule.get(ruleId);
        String outcome = Decisions.outcomeOf(refusal == null ? null : refusal.reason());
        requireNonNull((known != null ? known : firstUse(ruleId)).get(outcome)).increment();
    }

    /** Meters for thousands of rules would slow startup, so each gets its own when it first decides. */
    private synchronized Map<String, LongAdder> firstUse(String ruleId) {
        return byRule.computeIfAbsent(ruleId, id -> {
            Map<String, LongAdder> byOutcome =
                    Map.of("allowed", new LongAdder(), "refused", new LongAdder(), "unavailable", new LongAdder());
            watchers.forEach(watcher -> watcher.accept(id, byOutcome));
            return byOutcome;
        });
    }

    synchronized void watchRules(BiConsumer<String, Map<String, LongAdder>> watcher) {
        watchers.add(watcher);
        byRule.forEach(watcher);
    }

    long calls() {
        return calls.sum();
    }

    double nanos() {
        return nanos.doubleValue();
    }
}
