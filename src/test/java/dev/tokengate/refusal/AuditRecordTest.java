package dev.tokengate.refusal;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import org.junit.jupiter.api.Test;
import org.slf4j.MDC;
import org.slf4j.event.Level;

class AuditRecordTest {
    @Test
    void leavesOutAFieldThatTheLoggingContextHas() {
        ListAppender<ILoggingEvent> records = new ListAppender<>();
        records.start();
        Logger audit = (Logger) Decisions.AUDIT_LOG;
        audit.addAppender(records);
        MDC.put("subject", "theirs");
        try {
            AuditRecord record = new AuditRecord(Level.WARN, "revoked");
            record.add("subject", "ours");
            record.add("note", "two\nlines");
            record.write("mine {} eyJhbGciOiJub25lIn0.e30.");
        } finally {
            MDC.remove("subject");
            audit.detachAppender(records);
        }

        assertThat(records.list)
                .filteredOn(record -> record.getLevel().toString().equals("WARN"))
                .singleElement()
                .satisfies(record -> {
                    assertThat(record.getKeyValuePairs())
                            .hasToString("[outcome=\"revoked\", note=\"two\\u000alines\"]");
                    assertThat(record.getFormattedMessage()).isEqualTo("mine {} [token]");
                });
    }
}
