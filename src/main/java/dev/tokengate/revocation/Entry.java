package dev.tokengate.revocation;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One line of the denylist. Times are milliseconds since 1970.
 *
 * @param cutOff tokens issued at or before this are refused; {@link #UNLIMITED} in an entry for one token
 * @param expiresAt when the entry ends; {@link #UNLIMITED} for never
 * @param by who created it, with no control characters
 * @param note empty for none
 */
public record Entry(EntryKey key, long cutOff, long expiresAt, long createdAt, String by, String note) {
    public static final long UNLIMITED = Long.MAX_VALUE;

    /** The largest clock skew that can be set: the setting may be raised later, or differ between nodes. */
    private static final Duration PAST_EXPIRY = Duration.ofMinutes(10);

    /** Never ends, because nothing limits the life of the tokens that it covers. */
    public static Entry cutOff(EntryKey key, Instant cutOff, Instant now, String by, String note) {
        return new Entry(key, cutOff.toEpochMilli(), UNLIMITED, now.toEpochMilli(), by, note);
    }

    /** @param tokenExpiry null when it is not known for sure; the entry then never ends */
    public static Entry oneToken(EntryKey key, @Nullable Instant tokenExpiry, Instant now, String by, String note) {
        long end =
                tokenExpiry == null ? UNLIMITED : tokenExpiry.plus(PAST_EXPIRY).toEpochMilli();
        return new Entry(key, UNLIMITED, end, now.toEpochMilli(), by, note);
    }

    /** Covers what either covers, so neither order nor repetition matters. The Redis store's script does the same. */
    public Entry mergedWith(Entry next) {
        if (next.cutOff <= cutOff && next.expiresAt <= expiresAt) {
            return this;
        }
        return new Entry(
                key,
                Math.max(cutOff, next.cutOff),
                Math.max(expiresAt, next.expiresAt),
                next.createdAt,
                next.by,
                next.note);
    }
}
