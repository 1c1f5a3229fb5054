package dev.tokengate.refusal;

import static java.util.Objects.requireNonNull;

import dev.tokengate.settings.TokengateClock;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.VerifiedJwt;
import java.time.Clock;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts every decision, and puts it on record. */
public final class Decisions {
    static final Logger AUDIT_LOG = LoggerFactory.getLogger("tokengate.audit");

    private final LongAdder allowed = new LongAdder();
    private final Map<Reason, LongAdder> refused = new EnumMap<>(Reason.class);
    private final Audit audit;

    public Decisions(@TokengateClock Clock clock) {
        this.audit = new Audit(clock);
        for (Reason reason : Reason.values()) {
            refused.put(reason, new LongAdder());
        }
    }

    /** @param reason null for an admission */
    public static String outcomeOf(@Nullable Reason reason) {
        return reason == null ? "allowed" : reason.isOutage() ? "unavailable" : "refused";
    }

    public static String codeOf(@Nullable Reason reason) {
        return reason == null ? "none" : reason.code();
    }

    /** @param reason null for the requests that were allowed */
    public long count(@Nullable Reason reason) {
        return (reason == null ? allowed : requireNonNull(refused.get(reason))).sum();
    }

    public long droppedRecords() {
        return audit.dropped();
    }

    /**
     * @param call asked for only while admissions are logged
     * @param token null for an anonymous caller
     */
    public void allowed(Supplier<Call> call, @Nullable VerifiedJwt token) {
        allowed.increment();
        if (AUDIT_LOG.isDebugEnabled()) {
            audit.admitted(call.get(), token == null ? null : Refusal.AuditedToken.of(token.summary()));
        }
    }

    public void refused(Call call, Refusal refusal) {
        requireNonNull(refused.get(refusal.reason())).increment();
        audit.refused(call, refusal);
    }
}
