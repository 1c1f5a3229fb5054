package dev.tokengate.revocation;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.text.Printable;
import dev.tokengate.token.Caller;
import java.time.Instant;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one way to change the denylist, which logs each change. A store that fails throws CannotCheckException. */
public final class Revocations {
    private static final Logger log = LoggerFactory.getLogger(Revocations.class);

    private final Denylist denylist;
    private final Store store;

    Revocations(Denylist denylist, Store store) {
        this.denylist = denylist;
        this.store = store;
    }

    /** All or none. When it returns they are stored, and in force on this node. */
    public void add(List<Entry> entries) {
        if (!entries.isEmpty()) {
            store.add(entries);
            entries.forEach(entry -> logAdded(entry, entry.by()));
        }
    }

    /** For a maker whom the log names, but the entry does not. */
    void add(Entry entry, Caller maker) {
        store.add(List.of(entry));
        logAdded(entry, name(maker));
    }

    boolean remove(Target target, Caller maker) {
        boolean removed = store.remove(target);
        if (removed) {
            log.info("Revocation deleted: {} by={}", describe(target), Printable.quote(name(maker)));
        }
        return removed;
    }

    /** Whether the list has an entry for exactly this target. */
    public boolean has(Target target) {
        denylist.requireLoaded();
        return denylist.get(target) != null;
    }

    static String name(Caller caller) {
        String subject = requireNonNullElse(caller.subject(), "a token without sub");
        String client = caller.clientId();
        return Printable.escape(client == null || client.equals(subject) ? subject : subject + " via " + client);
    }

    private static void logAdded(Entry entry, String by) {
        log.info(
                "Revoked: {}{} by={} note={}",
                describe(entry.target()),
                entry.cutOff() == Entry.UNLIMITED ? "" : " cutOff=" + Instant.ofEpochMilli(entry.cutOff()),
                Printable.quote(by),
                Printable.quote(Printable.withoutTokens(entry.note())));
    }

    private static String describe(Target target) {
        return target.kind().code() + "=" + Printable.quote(Printable.withoutTokens(target.value())) + " issuer="
                + Printable.quote(target.issuer());
    }
}
