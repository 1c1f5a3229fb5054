package dev.tokengate.revocation;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class EntryTableTest {
    private final EntryTable table = new EntryTable(Kind.JTI, Clock.fixed(Instant.EPOCH, ZoneOffset.UTC));

    @Test
    void behavesLikeAMapThroughGrowthRemovalAndCollisions() {
        Random random = new Random(1);
        Map<EntryKey, Entry> model = new HashMap<>();
        for (int i = 0; i < 50_000; i++) {
            // "Aa" and "BB" have the same hash code.
            String value = (random.nextBoolean() ? "Aa" : "BB") + random.nextInt(1 + i / 20);
            EntryKey target = new EntryKey(Kind.JTI, random.nextBoolean() ? "*" : "https://a.example", value);
            if (random.nextInt(3) == 0) {
                model.remove(target);
                table.remove(target, Entry.UNLIMITED);
            } else {
                Entry entry = new Entry(target, random.nextInt(9), 1 + random.nextInt(9), i, "by", "note " + i);
                model.merge(target, entry, Entry::mergedWith);
                table.merge(entry);
            }
            assertThat(table.get(target)).isEqualTo(model.get(target));
        }

        List<Entry> paged = new ArrayList<>(table.page(null, null, 500));
        while (paged.size() < model.size()) {
            List<Entry> page = table.page(null, paged.get(paged.size() - 1).key(), 500);
            assertThat(page).isNotEmpty();
            paged.addAll(page);
        }
        assertThat(table.size()).isEqualTo(model.size()).isEqualTo(paged.size());
        assertThat(new HashSet<>(paged).equals(new HashSet<>(model.values()))).isTrue();
    }

    @Test
    void aReaderNeverMissesAnEntryWhileOthersComeAndGo() {
        Entry kept = entry("kept");
        table.merge(kept);

        CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> {
            for (int i = 0; i < 200_000; i++) {
                table.merge(entry("other" + i));
                table.remove(entry("other" + i / 2).key(), Entry.UNLIMITED);
            }
        });

        do {
            assertThat(table.get(kept.key())).isEqualTo(kept);
        } while (!writer.isDone());
        writer.join();
    }

    private static Entry entry(String jti) {
        return Entry.oneToken(new EntryKey(Kind.JTI, "*", jti), null, Instant.EPOCH, "test", "");
    }

    /** Filling a table in its own order takes quadratic time. */
    @Test
    void whatComesFirstInOneTableIsSpreadOverAnother() {
        List<EntryTable> tables =
                List.of(new EntryTable(Kind.JTI, Clock.systemUTC()), new EntryTable(Kind.JTI, Clock.systemUTC()));
        for (int i = 0; i < 10_000; i++) {
            Entry entry = new Entry(new EntryKey(Kind.JTI, EntryKey.ANY_ISSUER, "id-" + i), 1, 1, 1, "test", "");
            tables.forEach(table -> table.merge(entry));
        }
        List<Entry> one = new ArrayList<>();
        List<Entry> other = new ArrayList<>();
        tables.get(0).endingBy(1).forEach(one::add);
        tables.get(1).endingBy(1).forEach(other::add);

        assertThat(one.subList(0, 1000))
                .filteredOn(Set.copyOf(other.subList(0, 1000))::contains)
                .hasSizeLessThan(300);
    }
}
