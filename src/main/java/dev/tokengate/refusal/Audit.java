package dev.tokengate.refusal;

import static java.util.Objects.requireNonNull;

import dev.tokengate.issuer.RateLimit;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.Refusal.AuditedToken;
import java.time.Clock;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.Level;

/** The logger {@code tokengate.audit}: one record for a decision, at a rate that a flood cannot raise. */
final class Audit {

    private static final int MAX_FIELD_LENGTH = 512;
    private static final Pattern TRACE_PARENT =
            Pattern.compile("(?!ff)[0-9a-f]{2}-(?!0{32})([0-9a-f]{32})-[0-9a-f]{16}-[0-9a-f]{2}(-.*)?");
    private static final Executor DELAYED = CompletableFuture.delayedExecutor(5, TimeUnit.SECONDS, Runnable::run);

    /** Each kind of record has a limit of its own, so that a flood of one does not hide the others. */
    private record Kind(String outcome, String reason, Level level, RateLimit lines, AtomicLong unlogged) {
        Kind(@Nullable Reason reason, Level level, RateLimit lines) {
            this(Decisions.outcomeOf(reason), Decisions.codeOf(reason), level, lines, new AtomicLong());
        }

        AuditRecord newRecord() {
            return new AuditRecord(level, outcome).add("reason", reason);
        }
    }

    private final Map<Reason, Kind> refused = new EnumMap<>(Reason.class);
    private final Kind admitted;
    private final Kind anonymous;
    private final LongAdder dropped = new LongAdder();

    Audit(Clock clock) {
        for (Reason reason : Reason.values()) {
            refused.put(reason, new Kind(reason, Level.INFO, new RateLimit(50, 60, clock)));
        }
        this.admitted = new Kind(null, Level.DEBUG, new RateLimit(10_000, 6000, clock));
        this.anonymous = new Kind(null, Level.DEBUG, new RateLimit(1000, 600, clock));
    }

    long dropped() {
        return dropped.sum();
    }

    void admitted(Call call, @Nullable AuditedToken token) {
        write(token == null ? anonymous : admitted, call, token, null);
    }

    void refused(Call call, Refusal refusal) {
        if (Decisions.AUDIT_LOG.isInfoEnabled()) {
            write(requireNonNull(refused.get(refusal.reason())), call, refusal.token(), refusal);
        }
    }

    private void write(Kind kind, Call call, @Nullable AuditedToken token, @Nullable Refusal refusal) {
        if (!kind.lines.tryUse()) {
            dropped.increment();
            if (kind.unlogged.getAndIncrement() == 0) {
                // If the flood ends, no later record would report how many were dropped.
                DELAYED.execute(() -> logDropped(kind));
            }
            return;
        }
        RequestTarget target = call.target();
        AuditRecord event = kind.newRecord();
        StringBuilder line = new StringBuilder(refusal == null ? "Allowed" : "Refused reason=" + kind.reason)
                .append(" request=")
                .append(Printable.quote(target.method() + " " + target.path()));
        field(event, "method", target.method());
        field(event, "path", target.path());
        detailsOf(call, token).forEach((name, value) -> {
            if (value != null) {
                field(event, name, value);
                line.append(' ').append(name).append('=').append(Printable.quote(value));
            }
        });
        long unlogged = kind.unlogged.getAndSet(0);
        if (unlogged > 0) {
            event.add("unlogged", unlogged);
            line.append(" unlogged=").append(unlogged);
        }
        if (refusal != null) {
            line.append(": ").append(refusal.detail()).append(refusal.hint() == null ? "" : " " + refusal.hint());
        }
        event.write(line.toString());
    }

    private static Map<String, @Nullable String> detailsOf(Call call, @Nullable AuditedToken token) {
        Map<String, @Nullable String> details = new LinkedHashMap<>();
        details.put("from", call.from());
        details.put("host", call.target().host());
        details.put("rule", call.rule());
        if (token != null) {
            details.put("issuer", token.issuer());
            details.put("subject", token.subject());
            details.put("client", token.client());
            details.put("jti", token.id());
        }
        Matcher trace = TRACE_PARENT.matcher(String.valueOf(call.traceParent()));
        if (trace.matches()) {
            details.put("traceId", trace.group(1));
        }
        return details;
    }

    private static void logDropped(Kind kind) {
        long unlogged = kind.unlogged.getAndSet(0);
        if (unlogged > 0) {
            String line = "Dropped outcome=" + kind.outcome + " reason=" + kind.reason + " unlogged=" + unlogged;
            kind.newRecord().add("unlogged", unlogged).write(line + ": There were too many to log.");
        }
    }

    private static void field(AuditRecord event, String name, String value) {
        event.add(name, value.length() > MAX_FIELD_LENGTH ? value.substring(0, MAX_FIELD_LENGTH) + "..." : value);
    }
}
