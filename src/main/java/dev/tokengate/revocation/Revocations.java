package dev.tokengate.revocation;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.refusal.AuditRecord;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Caller;
import java.time.Instant;
import java.util.List;
import org.slf4j.event.Level;

/** The one way to change the denylist, which records each change. A store that fails throws CannotCheckException. */
public final class Revocations {

    private final Denylist denylist;
    private final Store store;

    Revocations(Denylist denylist, Store store) {
        this.denylist = denylist;
        this.store = store;
    }

    /**
     * All or none. When it returns they are stored, and in force on this node.
     *
     * @param by whom the audit log names, whoever the entries name as their creator
     */
    public void add(List<Entry> entries, String by) {
        if (!entries.isEmpty()) {
            store.add(entries);
        }
        for (Entry entry : entries) {
            AuditRecord event = record("revoked", entry.key(), by);
            event.add("note", entry.note());
            String line = "Revoked: " + describe(entry.key());
            if (entry.cutOff() != Entry.UNLIMITED) {
                String cutOff = Instant.ofEpochMilli(entry.cutOff()).toString();
                event.add("cutOff", cutOff);
                line += " cutOff=" + cutOff;
            }
            event.write(line + " by=" + Printable.quote(by) + " note=" + Printable.quote(entry.note()));
        }
    }

    boolean remove(EntryKey key, String by) {
        boolean removed = store.remove(key);
        if (removed) {
            record("revocation_deleted", key, by)
                    .write("Revocation deleted: " + describe(key) + " by=" + Printable.quote(by));
        }
        return removed;
    }

    /** Whether the list has an entry for exactly this key. */
    public boolean has(EntryKey key) {
        denylist.requireLoaded();
        return denylist.get(key) != null;
    }

    static String name(Caller caller) {
        String subject = requireNonNullElse(caller.subject(), "a token without sub");
        String client = caller.clientId();
        return Printable.escape(client == null || client.equals(subject) ? subject : subject + " via " + client);
    }

    /** Unlike the records of requests, these are never rate limited. */
    private static AuditRecord record(String outcome, EntryKey key, String by) {
        AuditRecord event = new AuditRecord(Level.INFO, outcome);
        event.add(key.kind().code(), key.value());
        event.add("issuer", key.issuer());
        event.add("by", by);
        return event;
    }

    private static String describe(EntryKey key) {
        return key.kind().code() + "=" + Printable.quote(key.value()) + " issuer=" + Printable.quote(key.issuer());
    }
}
