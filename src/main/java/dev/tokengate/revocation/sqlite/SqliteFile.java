package dev.tokengate.revocation.sqlite;

import static java.util.Objects.requireNonNull;

import dev.tokengate.revocation.Finding;
import dev.tokengate.revocation.Store;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.text.Printable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteErrorCode;

/** The embedded store's file. It locks, creates, checks and migrates it, or fails startup and leaves it alone. */
public final class SqliteFile {
    public static final String NAME = "revocations.db";

    /** "TKGT", which tells this file from any other SQLite database. */
    private static final int APPLICATION_ID = 0x544B4754;

    /** Step n takes a file from format n to n + 1. Add steps; never change one. */
    static final List<String> MIGRATIONS = List.of("""
            CREATE TABLE entries (
              kind TEXT NOT NULL, issuer TEXT NOT NULL, value TEXT NOT NULL,
              cut_off INTEGER, expires_at INTEGER, created_at INTEGER NOT NULL,
              created_by TEXT NOT NULL, note TEXT NOT NULL,
              PRIMARY KEY (kind, issuer, value)
            ) STRICT, WITHOUT ROWID""");

    private final Path file;
    private final Path folder;

    SqliteFile(Path path, boolean mayCreate) {
        this.file = path.toAbsolutePath();
        this.folder = requireNonNull(file.getParent());
        if (!mayCreate && Files.notExists(file)) {
            throw refused("does not exist, and tokengate.revocation.create-store is false", Store.HOW_TO_CREATE);
        }
    }

    /** Checks the file as startup would, but takes no lock and writes nothing, so a server may be running. */
    public static Finding checkup(Path path, boolean mayCreate) {
        SqliteFile file = new SqliteFile(path, mayCreate);
        try {
            return Finding.passed(file.file + file.describe());
        } catch (SQLException | IOException e) {
            throw file.unusable(e);
        }
    }

    private String describe() throws IOException, SQLException {
        if (exists()) {
            // Even a reader creates the -wal and -shm files, unless the database is opened as immutable.
            try (Connection database = connect(file, hasWal() ? "?mode=ro" : "?mode=ro&immutable=1")) {
                return " is sound, in format " + checkedFormat(database, MIGRATIONS.size()) + ".";
            }
        }
        Path parent = folder;
        while (!Files.exists(parent)) {
            parent = requireNonNull(parent.getParent());
        }
        if (!Files.isDirectory(parent) || !Files.isWritable(parent)) {
            throw new AccessDeniedException(parent.toString());
        }
        return " does not exist yet. The server will create it, empty.";
    }

    /** Held until the channel is closed. A lock on a file of its own leaves the database open to backup tools. */
    FileChannel lock() {
        try {
            if (!Files.isDirectory(folder)) {
                Files.createDirectories(folder);
            }
            FileChannel channel =
                    FileChannel.open(Path.of(file + ".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            try {
                if (channel.tryLock() != null) {
                    return channel;
                }
            } catch (OverlappingFileLockException e) {
                // The other server is in this JVM.
            }
            channel.close();
        } catch (IOException e) {
            throw unusable(e);
        }
        throw refused(
                "is in use by another server",
                "Stop that one, or give this one a folder of its own. Servers that are to share one list need"
                        + " tokengate.revocation.store=redis.");
    }

    /** Brings the file to the newest format, all steps or none. The caller holds the lock. */
    Connection open(List<String> migrations) {
        try {
            if (!exists()) {
                create();
            }
            // Closing this connection rolls back a migration that fails.
            try (Connection database = connect(file, "");
                    Statement sql = database.createStatement()) {
                int format = checkedFormat(database, migrations.size());
                pragma(database, "journal_mode = WAL");
                if (format < migrations.size()) {
                    String steps = String.join(";", migrations.subList(format, migrations.size()));
                    sql.executeUpdate(
                            "BEGIN; %s; PRAGMA user_version = %s; COMMIT".formatted(steps, migrations.size()));
                }
            }
            return connect(file, "");
        } catch (SQLException | IOException e) {
            throw unusable(e);
        }
    }

    /** False only where nothing is left of it. SQLite would take an emptied file for a new database. */
    private boolean exists() throws IOException {
        if (Files.notExists(file, LinkOption.NOFOLLOW_LINKS)) {
            if (hasWal()) {
                throw damaged("only its -wal file is left");
            }
            return false;
        }
        if (Files.size(file) == 0) {
            throw damaged("it is empty");
        }
        if (!Files.isWritable(file)) {
            throw new AccessDeniedException(file.toString());
        }
        return true;
    }

    private boolean hasWal() {
        return Files.exists(Path.of(file + "-wal"));
    }

    /** Under another name first, so that a crash cannot leave a file that looks emptied. */
    private void create() throws IOException, SQLException {
        // A temporary file is owner-only, and SQLite gives its side files the same mode.
        Path draft = Files.createTempFile(folder, ".tokengate", ".tmp");
        try {
            try (Connection database = connect(draft, "")) {
                pragma(database, "application_id = " + APPLICATION_ID);
            }
            Files.move(draft, file);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    private int checkedFormat(Connection database, int newest) throws SQLException {
        int format = Integer.parseInt(pragma(database, "user_version"));
        if (Integer.parseInt(pragma(database, "application_id")) != APPLICATION_ID || format < 0) {
            throw damaged("it is not Tokengate's");
        }
        if (format > newest) {
            throw refused(
                    "has format " + format + ", but this version reads only up to " + newest,
                    "Run the newer Tokengate that wrote it, or restore a backup from before the upgrade.");
        }
        String result = pragma(database, "quick_check(1)");
        if (!result.equals("ok")) {
            throw damaged(result.replace('\n', ' '));
        }
        return format;
    }

    private static Connection connect(Path file, String options) throws SQLException {
        SQLiteConfig config = new SQLiteConfig();
        config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
        config.enableFullSync(true);
        config.setBusyTimeout(500);
        config.setGetGeneratedKeys(false);
        // As a URI, so that a ? in the folder's name is not read as the start of options.
        return config.createConnection("jdbc:sqlite:" + file.toUri() + options);
    }

    private static String pragma(Connection database, String pragma) throws SQLException {
        try (Statement sql = database.createStatement()) {
            return sql.execute("PRAGMA " + pragma) ? sql.getResultSet().getString(1) : "";
        }
    }

    SettingsException damaged(@Nullable String cause) {
        return refused(
                "is damaged (" + Printable.escape(String.valueOf(cause)) + ")",
                "Restore it from a backup. To start with an empty list, which lets revoked tokens in again, move "
                        + NAME + " and its -wal and -shm files away.");
    }

    private SettingsException unusable(Exception e) {
        int code = e instanceof SQLException sql ? sql.getErrorCode() : 0;
        if (code == SQLiteErrorCode.SQLITE_CORRUPT.code || code == SQLiteErrorCode.SQLITE_NOTADB.code) {
            return damaged(e.getMessage());
        }
        return refused(
                "cannot be opened (" + NestedExceptionUtils.getMostSpecificCause(e) + ")",
                "Give a folder that this user may write to, on a disk with room. SQLite's library is unpacked into"
                        + " the temporary folder; if that forbids programs, name another by -Dorg.sqlite.tmpdir.");
    }

    private SettingsException refused(String problem, String fix) {
        return new SettingsException("tokengate.data-dir", "leads to " + file + ", which " + problem, fix);
    }
}
