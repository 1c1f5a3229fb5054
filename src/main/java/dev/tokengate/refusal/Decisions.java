package dev.tokengate.refusal;

import static java.util.Objects.requireNonNull;

import dev.tokengate.credential.Target;
import dev.tokengate.issuer.Allowance;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.time.Clock;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts every decision, and logs refusals at a rate that a flood cannot raise. */
public final class Decisions {
    private static final Logger log = LoggerFactory.getLogger(Decisions.class);

    private static final int LOG_BURST = 50;
    private static final int LOG_LINES_PER_MINUTE = 60;

    private record Tally(LongAdder counter, Allowance lines, AtomicLong unlogged) {}

    private final LongAdder allowed = new LongAdder();
    private final Map<Reason, Tally> refused = new EnumMap<>(Reason.class);

    Decisions(Clock clock) {
        for (Reason reason : Reason.values()) {
            // An allowance for each reason, so that a flood of one kind does not hide the others.
            refused.put(
                    reason,
                    new Tally(
                            new LongAdder(), new Allowance(LOG_BURST, LOG_LINES_PER_MINUTE, clock), new AtomicLong()));
        }
    }

    /** @param reason null for the requests that were allowed */
    public long count(@Nullable Reason reason) {
        return (reason == null ? allowed : requireNonNull(refused.get(reason)).counter).sum();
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
