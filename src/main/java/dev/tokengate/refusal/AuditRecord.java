package dev.tokengate.refusal;

import dev.tokengate.text.Printable;
import org.slf4j.MDC;
import org.slf4j.event.Level;
import org.slf4j.spi.LoggingEventBuilder;

/** One record of the logger {@code tokengate.audit}: fields for a structured log, and a line for a plain one. */
public final class AuditRecord {

    private LoggingEventBuilder event;

    public AuditRecord(Level level, String outcome) {
        this.event = Decisions.AUDIT_LOG.atLevel(level);
        add("outcome", outcome);
    }

    public AuditRecord add(String name, Object value) {
        // An application may have the field in its logging context, and Spring refuses to write one twice.
        if (MDC.get(name) == null) {
            event = event.addKeyValue(name, value instanceof String text ? safe(text) : value);
        }
        return this;
    }

    public void write(String line) {
        event.log(safe(line));
    }

    private static String safe(String text) {
        return Printable.escape(Printable.withoutTokens(text));
    }
}
