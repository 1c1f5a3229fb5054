package dev.tokengate.revocation;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.token.ClaimSummary;
import java.time.Clock;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one kind, in a hash table with linear probing. Readers take no lock: rows never change, a removed
 * one leaves a marker, and a crowded array is replaced whole. An entry with an Okta {@code jti} takes about 120 bytes
 * here, half of what it would in a ConcurrentHashMap of records.
 */
final class EntryTable {
    private static final int MIN_SLOTS = 16;
    private static final int MAX_SHARED_ORIGINS = 10_000;
    private static final Row REMOVED = new Row(0, new byte[0], new Origin("", "", ""), 0, 0, 0);
    private static final Comparator<Row> ORDER = Comparator.<Row, byte[]>comparing(
                    row -> row.value, Arrays::compareUnsigned)
            .thenComparing(row -> row.origin.issuer());

    /** What many rows have in common. */
    private record Origin(String issuer, String by, String note) {}

    private final Kind kind;
    private final Clock clock;
    private final int seed = ThreadLocalRandom.current().nextInt();
    private volatile AtomicReferenceArray<@Nullable Row> slots = new AtomicReferenceArray<>(MIN_SLOTS);
    private final AtomicInteger size = new AtomicInteger();

    // Guarded by this.
    private final Map<Origin, Origin> origins = new HashMap<>();
    private int slotsTaken;

    EntryTable(Kind kind, Clock clock) {
        this.kind = kind;
        this.clock = clock;
    }

    int size() {
        return size.get();
    }

    /** Whether an entry with this value refuses the token. */
    boolean covers(@Nullable String value, ClaimSummary token) {
        if (value == null || size() == 0) {
            return false;
        }
        String wanted = kind.normalize(value);
        AtomicReferenceArray<@Nullable Row> table = slots;
        for (int i = home(wanted.hashCode(), table); ; i = next(i, table)) {
            Row row = table.get(i);
            if (row == null) {
                return false;
            }
            if (row.holds(wanted) && row.refuses(Denylist.issuerOf(token), token.issuedAt(), clock.millis())) {
                return true;
            }
        }
    }

    @Nullable
    Entry get(EntryKey key) {
        AtomicReferenceArray<@Nullable Row> table = slots;
        Row row = table.get(slotFor(key, table));
        // A free slot may have been taken since.
        return row != null && row.isFor(key) ? entry(row) : null;
    }

    synchronized void merge(Entry entry) {
        int slot = slotFor(entry.key(), slots);
        Row old = slots.get(slot);
        slots.set(slot, row(old == null ? entry : entry(old).mergedWith(entry)));
        if (old == null) {
            size.incrementAndGet();
            if (++slotsTaken > slots.length() / 2) {
                rebuild();
            }
        }
    }

    synchronized boolean remove(EntryKey key, long endedBy) {
        int slot = slotFor(key, slots);
        Row row = slots.get(slot);
        if (row == null || row.expiresAt > endedBy) {
            return false;
        }
        slots.set(slot, REMOVED);
        size.decrementAndGet();
        return true;
    }

    /** Lazy. It has every entry that stays in the table while it is read. */
    Stream<Entry> endingBy(long time) {
        return rows().filter(row -> row.expiresAt <= time).map(this::entry);
    }

    /** The first live entries after the given one, by value. One pass, so that no sorted index has to be kept. */
    List<Entry> page(@Nullable String value, @Nullable EntryKey after, int limit) {
        long now = clock.millis();
        String wanted = value == null ? null : kind.normalize(value);
        Row start = after == null || after.kind() != kind
                ? null
                : new Row(0, after.value().getBytes(UTF_8), new Origin(after.issuer(), "", ""), 0, 0, 0);
        TreeSet<Row> first = new TreeSet<>(ORDER);
        rows().filter(row -> row.expiresAt > now && (wanted == null || row.holds(wanted)))
                .filter(row -> first.size() < limit || ORDER.compare(row, first.last()) < 0)
                .filter(row -> start == null || ORDER.compare(row, start) > 0)
                .forEach(row -> {
                    if (first.add(row) && first.size() > limit) {
                        first.pollLast();
                    }
                });
        return first.stream().map(this::entry).toList();
    }

    /** The key's slot, or the free one where it belongs. */
    private int slotFor(EntryKey key, AtomicReferenceArray<@Nullable Row> table) {
        for (int i = home(key.value().hashCode(), table); ; i = next(i, table)) {
            Row row = table.get(i);
            if (row == null || row.isFor(key)) {
                return i;
            }
        }
    }

    private Stream<Row> rows() {
        AtomicReferenceArray<@Nullable Row> table = slots;
        return IntStream.range(0, table.length()).mapToObj(table::get).filter(row -> row != null && !row.isRemoved());
    }

    private void rebuild() {
        AtomicReferenceArray<@Nullable Row> fresh =
                new AtomicReferenceArray<>(Math.max(MIN_SLOTS, Integer.highestOneBit(size() * 5)));
        rows().forEach(row -> {
            int to = home(row.hash, fresh);
            while (fresh.get(to) != null) {
                to = next(to, fresh);
            }
            fresh.setPlain(to, row);
        });
        slotsTaken = size();
        slots = fresh;
    }

    /** Seeded, or entries that arrive in another table's order, as from an export, would pile up in one long run. */
    private int home(int hash, AtomicReferenceArray<?> table) {
        int mixed = (hash ^ seed) * 0x9E3779B9;
        return ((mixed ^ (mixed >>> 15)) * 0x85EBCA6B) >>> Integer.numberOfLeadingZeros(table.length() - 1);
    }

    private static int next(int slot, AtomicReferenceArray<?> table) {
        return (slot + 1) & (table.length() - 1);
    }

    private Row row(Entry entry) {
        if (origins.size() >= MAX_SHARED_ORIGINS) {
            origins.clear();
        }
        Origin origin = origins.computeIfAbsent(
                new Origin(entry.key().issuer(), entry.by(), entry.note()),
                unseen -> new Origin(unseen.issuer().intern(), unseen.by().intern(), unseen.note()));
        String value = entry.key().value();
        return new Row(
                value.hashCode(), value.getBytes(UTF_8), origin, entry.cutOff(), entry.expiresAt(), entry.createdAt());
    }

    private Entry entry(Row row) {
        EntryKey key = new EntryKey(kind, row.origin.issuer(), new String(row.value, UTF_8));
        return new Entry(key, row.cutOff, row.expiresAt, row.createdAt, row.origin.by(), row.origin.note());
    }

    @SuppressWarnings({"ArrayRecordComponent", "ReferenceEquality"}) // Rows are never compared by equals.
    private record Row(int hash, byte[] value, Origin origin, long cutOff, long expiresAt, long createdAt) {
        boolean isRemoved() {
            return this == REMOVED;
        }

        boolean holds(String text) {
            return hash == text.hashCode() && !isRemoved() && Arrays.equals(value, text.getBytes(UTF_8));
        }

        boolean isFor(EntryKey key) {
            return holds(key.value()) && origin.issuer().equals(key.issuer());
        }

        boolean refuses(String issuer, @Nullable Instant issuedAt, long now) {
            return now < expiresAt
                    && (origin.issuer().equals(EntryKey.ANY_ISSUER)
                            || origin.issuer().equals(issuer))
                    && (issuedAt == null || issuedAt.toEpochMilli() <= cutOff);
        }
    }
}
