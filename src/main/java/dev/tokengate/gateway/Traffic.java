package dev.tokengate.gateway;

import dev.tokengate.token.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The time spent on the gateway routes, and the decisions of each rule that has an id. Meters read these sums. */
final class Traffic {
    record Tally(LongAdder allowed, LongAdder refused, LongAdder unavailable) {}

    private final LongAdder calls = new LongAdder();
    private final LongAdder nanos = new LongAdder();
    private final Map<String, Tally> byRule = new ConcurrentHashMap<>();
    private final List<BiConsumer<String, Tally>> watchers = new ArrayList<>();

    void took(long nanoseconds) {
        calls.increment();
        nanos.add(nanoseconds);
    }

    void decided(String ruleId, @Nullable Refusal refusal) {
        Tally known = byRule.get(ruleId);
        Tally tally = known != null ? known : firstUse(ruleId);
        (refusal == null ? tally.allowed : refusal.reason().isOutage() ? tally.unavailable : tally.refused).increment();
    }

    /** Meters for thousands of rules would slow the start, so each gets its own when it first decides. */
    private synchronized Tally firstUse(String ruleId) {
        return byRule.computeIfAbsent(ruleId, id -> {
            Tally tally = new Tally(new LongAdder(), new LongAdder(), new LongAdder());
            watchers.forEach(watcher -> watcher.accept(id, tally));
            return tally;
        });
    }

    synchronized void watchRules(BiConsumer<String, Tally> watcher) {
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
