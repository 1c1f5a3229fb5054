package dev.tokengate.revocation.sqlite;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Kind;
import dev.tokengate.revocation.Store;
import dev.tokengate.revocation.StoreLock;
import java.nio.file.Path;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The embedded store. No other server writes to it, so memory mirrors it and merging can happen there. */
public final class SqliteStore implements Store, AutoCloseable {
    private static final String DELETE = "DELETE FROM entries WHERE kind = ? AND issuer = ? AND value = ?";
    private static final String REPLACE =
            "REPLACE INTO entries VALUES (?, ?, ?, nullif(?, %1$s), nullif(?, %1$s), ?, ?, ?)"
                    .formatted(Entry.UNLIMITED);
    private static final String SELECT =
            "SELECT kind, issuer, value, ifnull(cut_off, %1$s), ifnull(expires_at, %1$s), created_at, created_by, note FROM entries"
                    .formatted(Entry.UNLIMITED);

    private final StoreLock lock = new StoreLock();
    private final SqliteFile file;
    private final Denylist denylist;
    private volatile boolean lastWriteFailed;

    /** Returns with the list loaded. */
    public SqliteStore(Path path, Denylist denylist) {
        this.file = new SqliteFile(path);
        this.denylist = denylist;
        try {
            load();
        } catch (SQLException | IllegalArgumentException e) {
            file.close();
            throw file.damaged(e.getMessage());
        }
        denylist.markLoaded();
    }

    private void load() throws SQLException {
        try (Statement sql = file.connection().createStatement();
                ResultSet row = sql.executeQuery(SELECT)) {
            while (row.next()) {
                EntryKey key = new EntryKey(Kind.of(text(row, 1)), text(row, 2), text(row, 3));
                denylist.merge(
                        new Entry(key, row.getLong(4), row.getLong(5), row.getLong(6), text(row, 7), text(row, 8)));
            }
        }
    }

    /** The driver's getString goes through a direct buffer, which is slower. */
    private static String text(ResultSet row, int column) throws SQLException {
        return new String(row.getBytes(column), UTF_8);
    }

    @Override
    public void add(List<Entry> entries) {
        lock.forRequest(() -> {
            Map<EntryKey, Entry> merged = new LinkedHashMap<>();
            for (Entry entry : entries) {
                Entry known = merged.computeIfAbsent(entry.key(), denylist::get);
                merged.put(entry.key(), known == null ? entry : known.mergedWith(entry));
            }
            write(REPLACE, merged.values().stream().map(SqliteStore::columns).toList());
            merged.values().forEach(denylist::merge);
            return true;
        });
    }

    @Override
    public boolean remove(EntryKey key) {
        return removeEnded(List.of(key), Entry.UNLIMITED);
    }

    @Override
    public void dropEnded(List<EntryKey> keys, long now) {
        removeEnded(keys, now);
    }

    private boolean removeEnded(List<EntryKey> keys, long time) {
        return lock.forRequest(() -> {
            List<EntryKey> ended = keys.stream()
                    .filter(key -> {
                        Entry entry = denylist.get(key);
                        return entry != null && entry.expiresAt() <= time;
                    })
                    .toList();
            write(DELETE, ended.stream().map(SqliteStore::keyColumns).toList());
            ended.forEach(denylist::remove);
            return !ended.isEmpty();
        });
    }

    @Override
    public Duration lag() {
        return Duration.ZERO;
    }

    @Override
    public boolean isUp() {
        return !lastWriteFailed;
    }

    @Override
    public void close() {
        lock.run(file::close);
    }

    private void write(String statement, List<List<?>> rows) {
        if (rows.isEmpty()) {
            return;
        }
        try {
            SqliteFile.inTransaction(file.connection(), () -> {
                try (PreparedStatement sql = file.connection().prepareStatement(statement)) {
                    for (List<?> row : rows) {
                        for (int i = 0; i < row.size(); i++) {
                            sql.setObject(i + 1, row.get(i));
                        }
                        sql.executeUpdate();
                    }
                }
            });
            lastWriteFailed = false;
        } catch (SQLException e) {
            lastWriteFailed = true;
            throw Store.unavailable(SqliteFile.NAME + " cannot be written: " + e.getMessage());
        }
    }

    private static List<?> keyColumns(EntryKey key) {
        return List.of(key.kind().code(), key.issuer(), key.value());
    }

    private static List<?> columns(Entry entry) {
        List<Object> columns = new ArrayList<>(keyColumns(entry.key()));
        Collections.addAll(columns, entry.cutOff(), entry.expiresAt(), entry.createdAt(), entry.by(), entry.note());
        return columns;
    }
}
