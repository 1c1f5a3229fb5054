package dev.tokengate.revocation;

import dev.tokengate.token.Reason;
import java.time.Duration;
import java.util.List;
import org.springframework.security.oauth2.jwt.JwtException;

/**
 * Persists the list and fills a {@link Denylist} from it. When a change returns, it is stored and in force on this node.
 * One that cannot be stored throws {@link #unavailable}.
 */
public interface Store {
    /** What to do about a store that is missing while {@code create-store} is false. */
    String HOW_TO_CREATE = "If it is new, or its entries are lost for good, start once with"
            + " tokengate.revocation.create-store=true. Otherwise correct where the settings lead, or restore a backup.";

    /** All or none, each merged with the entry that its key already has. */
    void add(List<Entry> entries);

    /** False when there was no such entry. */
    boolean remove(EntryKey key);

    /** Removes those of these entries that have ended by now. One may have been extended since it was picked. */
    void dropEnded(List<EntryKey> keys, long now);

    /** For how long this node may have been missing other nodes' changes. */
    Duration lag();

    /** False while changes cannot be stored or received, as far as this node knows. */
    boolean isUp();

    static JwtException unavailable(String cause) {
        return Reason.STORE_UNAVAILABLE.exception("The revocation store is not available. Try again.", cause);
    }
}
