package dev.tokengate.refusal;

import dev.tokengate.credential.Target;
import static java.util.Objects.requireNonNull;

import dev.tokengate.issuer.Allowance;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Counts every decision, and logs refusals at a rate that a flood cannot raise. */
@Component
public final class Decisions {
    private static final Logger log = LoggerFactory.getLogger(Decisions.class);

    private static final int LOG_BURST = 50;
    private static final int LOG_LINES_PER_MINUTE = 60;

    private record Tally(Counter counter, Allowance lines, AtomicLong unlogged) {}

    private final Counter allowed;
    private final Map<Reason, Tally> refused = new EnumMap<>(Reason.class);

    Decisions(MeterRegistry registry, Clock clock) {
        this.allowed = counter(registry, "allowed", "none");
        for (Reason reason : Reason.values()) {
            String outcome = reason.isOutage() ? "unavailable" : "refused";
            // An allowance for each reason, so that a flood of one kind does not hide the others.
            refused.put(
                    reason,
                    new Tally(
                            counter(registry, outcome, reason.code()),
                            new Allowance(LOG_BURST, LOG_LINES_PER_MINUTE, clock),
                            new AtomicLong()));
        }
    }

    private static Counter counter(MeterRegistry registry, String outcome, String reason) {
        return registry.counter("tokengate.decisions", "outcome", outcome, "reason", reason);
    }

    public void allowed() {
        allowed.increment();
    }

    void refused(Refusal refusal, Target target, String from) {
        Tally tally = requireNonNull(refused.get(refusal.reason()));
        tally.counter.increment();
        if (!tally.lines.tryUse()) {
            tally.unlogged.incrementAndGet();
        } else {
            long skipped = tally.unlogged.getAndSet(0);
            String line = "Refused reason=" + refusal.reason().code()
                    + " request=" + Printable.quote(target.method() + " " + target.path())
                    + " from=" + Printable.quote(from)
                    + (skipped > 0 ? " unlogged=" + skipped : "")
                    + ": " + refusal.detail() + (refusal.hint() == null ? "" : " " + refusal.hint());
            log.info("{}", Printable.escape(Printable.withoutTokens(line)));
        }
    }
}
