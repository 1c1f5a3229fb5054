package dev.tokengate.revocation.sqlite;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Kind;
import dev.tokengate.revocation.Store;
import dev.tokengate.revocation.StoreLock;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The embedded store. No other server writes to it, so memory mirrors it and merging can happen there. */
final class SqliteStore implements Store, AutoCloseable {
    private static final String DELETE = "DELETE FROM entries WHERE kind = ? AND issuer = ? AND value = ?";
    private static final String REPLACE =
            "REPLACE INTO entries VALUES (?, ?, ?, nullif(?, %1$s), nullif(?, %1$s), ?, ?, ?)"
                    .formatted(Entry.UNLIMITED);
    private static final String SELECT =
            "SELECT kind, issuer, value, ifnull(cut_off, %1$s), ifnull(expires_at, %1$s), created_at, created_by, note FROM entries"
                    .formatted(Entry.UNLIMITED);

    private final StoreLock lock = new StoreLock();
    private final Denylist denylist;
    private final FileChannel fileLock;
    private final Connection database;
    private volatile boolean lastWriteFailed;

    /** Returns with the list loaded. */
    SqliteStore(SqliteFile file, Denylist denylist) throws IOException {
        this.denylist = denylist;
        this.fileLock = file.lock();
        try {
            this.database = file.open(SqliteFile.MIGRATIONS);
        } catch (RuntimeException e) {
            fileLock.close();
            throw e;
        }
        try (Statement sql = database.createStatement();
                ResultSet row = sql.executeQuery(SELECT)) {
            while (row.next()) {
                EntryKey key = new EntryKey(Kind.of(text(row, 1)), text(row, 2), text(row, 3));
                denylist.merge(
                        new Entry(key, row.getLong(4), row.getLong(5), row.getLong(6), text(row, 7), text(row, 8)));
            }
        } catch (SQLException | IllegalArgumentException e) {
            close();
            throw file.damaged(e.getMessage());
        }
        denylist.markLoaded();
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
            write(REPLACE, merged.values());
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
            List<Entry> ended = keys.stream()
                    .map(denylist::get)
                    .filter(entry -> entry != null && entry.expiresAt() <= time)
                    .toList();
            write(DELETE, ended);
            ended.forEach(entry -> denylist.remove(entry.key(), time));
            return !ended.isEmpty();
        });
    }

    /** One transaction, which is on disk when this returns. The statement takes as many columns as it needs. */
    private void write(String statement, Collection<Entry> entries) {
        if (entries.isEmpty()) {
            return;
        }
        try (Statement transaction = database.createStatement();
                PreparedStatement sql = database.prepareStatement(statement)) {
            transaction.execute("BEGIN IMMEDIATE");
            try {
                for (Entry entry : entries) {
                    List<?> columns = columns(entry);
                    for (int i = 0; i < sql.getParameterMetaData().getParameterCount(); i++) {
                        sql.setObject(i + 1, columns.get(i));
                    }
                    sql.executeUpdate();
                }
                transaction.execute("COMMIT");
            } catch (SQLException | RuntimeException e) {
                try {
                    transaction.execute("ROLLBACK");
                } catch (SQLException alreadyRolledBack) {
                    e.addSuppressed(alreadyRolledBack);
                }
                throw e;
            }
            lastWriteFailed = false;
        } catch (SQLException e) {
            lastWriteFailed = true;
            throw Store.unavailable(SqliteFile.NAME + " cannot be written: " + e.getMessage());
        }
    }

    private static List<?> columns(Entry row) {
        EntryKey key = row.key();
        String kind = key.kind().code();
        return List.of(
                kind, key.issuer(), key.value(), row.cutOff(), row.expiresAt(), row.createdAt(), row.by(), row.note());
    }

    @Override
    public Duration lag() {
        return Duration.ZERO;
    }

    @Override
    public boolean isUp() {
        return !lastWriteFailed;
    }

    /** After the write in progress, if there is one. */
    @Override
    public void close() {
        lock.run(() -> {
            try (fileLock) {
                database.close();
            } catch (IOException | SQLException e) {
                throw new IllegalStateException(SqliteFile.NAME + " could not be closed.", e);
            }
        });
    }
}
