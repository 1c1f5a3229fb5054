package dev.tokengate.revocation.sqlite;

import static java.util.Objects.requireNonNull;

import dev.tokengate.revocation.Finding;
import dev.tokengate.revocation.Store;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.text.Printable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteErrorCode;

/** Opens the embedded store's file for this process alone, in the current format, or fails startup. */
public final class SqliteFile implements AutoCloseable {
    public static final String NAME = "revocations.db";

    /** "TKGT", which tells this file from any other SQLite database. */
    private static final int APPLICATION_ID = 0x544B4754;

    /** Step n takes a file from format n to n + 1. Add steps; never change one. */
    private static final List<String> MIGRATIONS = List.of("""
            CREATE TABLE entries (
              kind TEXT NOT NULL, issuer TEXT NOT NULL, value TEXT NOT NULL,
              cut_off INTEGER, expires_at INTEGER, created_at INTEGER NOT NULL,
              created_by TEXT NOT NULL, note TEXT NOT NULL,
              PRIMARY KEY (kind, issuer, value)
            ) STRICT, WITHOUT ROWID""");

    private final Path file;
    private final FileChannel lock;
    private final Connection connection;

    /** Fails startup before a folder or a lock is made. */
    static void requireExisting(Path path) {
        if (Files.notExists(path)) {
            throw refused(
                    path.toAbsolutePath(),
                    "does not exist, and tokengate.revocation.create-store is false",
                    Store.HOW_TO_CREATE);
        }
    }

    /** Checks the file as startup would, but takes no lock and writes nothing, so a server may be running. */
    public static Finding checkup(Path path, boolean mayCreate) {
        Path file = path.toAbsolutePath();
        if (!mayCreate) {
            requireExisting(file);
        }
        boolean hasWal = Files.exists(sibling(file, "-wal"));
        try {
            if (Files.notExists(file, LinkOption.NOFOLLOW_LINKS)) {
                requireNoOrphanWal(file);
                Path folder = requireNonNull(file.getParent());
                while (!Files.exists(folder)) {
                    folder = requireNonNull(folder.getParent());
                }
                if (!Files.isDirectory(folder) || !Files.isWritable(folder)) {
                    throw new AccessDeniedException(folder.toString());
                }
                return Finding.passed(file + " does not exist yet. The server will create it, empty.");
            }
            requireWritableContent(file);
            // Even a reader creates the -wal and -shm files, unless the database is opened as immutable.
            try (Connection database = new SQLiteConfig()
                            .createConnection(
                                    "jdbc:sqlite:" + file.toUri() + (hasWal ? "?mode=ro" : "?mode=ro&immutable=1"));
                    Statement sql = database.createStatement()) {
                return Finding.passed(
                        file + " is sound, in format " + checkedFormat(file, sql, MIGRATIONS.size()) + ".");
            }
        } catch (SQLException | IOException e) {
            throw unusable(file, e);
        }
    }

    SqliteFile(Path file) {
        this(file, MIGRATIONS);
    }

    SqliteFile(Path path, List<String> migrations) {
        this.file = path.toAbsolutePath();
        this.lock = lockFolder();
        try {
            this.connection = open(migrations);
        } catch (RuntimeException e) {
            release();
            throw e;
        }
    }

    Connection connection() {
        return connection;
    }

    interface Work {
        void run() throws SQLException;
    }

    /** On disk when it returns. */
    static void inTransaction(Connection database, Work work) throws SQLException {
        try (Statement sql = database.createStatement()) {
            sql.execute("BEGIN IMMEDIATE");
            try {
                work.run();
                sql.execute("COMMIT");
            } catch (SQLException | RuntimeException e) {
                try {
                    sql.execute("ROLLBACK");
                } catch (SQLException alreadyRolledBack) {
                    e.addSuppressed(alreadyRolledBack);
                }
                throw e;
            }
        }
    }

    SettingsException damaged(@Nullable String cause) {
        return damaged(file, cause);
    }

    private static SettingsException damaged(Path file, @Nullable String cause) {
        return refused(
                file,
                "is damaged (" + Printable.escape(String.valueOf(cause)) + ")",
                "Restore it from a backup. To start with an empty list, which lets revoked tokens in again, move "
                        + NAME + " and its -wal and -shm files away.");
    }

    @Override
    public void close() {
        try {
            connection.close();
        } catch (SQLException e) {
            throw new IllegalStateException(NAME + " could not be closed.", e);
        } finally {
            release();
        }
    }

    /** A lock on a file of its own leaves the database open to backup tools. */
    private FileChannel lockFolder() {
        try {
            Path folder = requireNonNull(file.getParent());
            if (!Files.isDirectory(folder)) {
                Files.createDirectories(folder);
            }
            FileChannel channel =
                    FileChannel.open(sibling(file, ".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            if (tryLock(channel)) {
                return channel;
            }
            channel.close();
        } catch (IOException e) {
            throw unusable(file, e);
        }
        throw refused(
                file,
                "is in use by another server",
                "Stop that one, or give this one a folder of its own. Servers that are to share one list need"
                        + " tokengate.revocation.store=redis.");
    }

    private static boolean tryLock(FileChannel channel) throws IOException {
        try {
            return channel.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            return false;
        }
    }

    private void release() {
        try {
            lock.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Connection open(List<String> migrations) {
        try {
            if (Files.notExists(file, LinkOption.NOFOLLOW_LINKS)) {
                create();
            }
            requireWritableContent(file);
            Connection database = connect(file);
            try {
                prepare(database, migrations);
                return database;
            } catch (SQLException | RuntimeException e) {
                database.close();
                throw e;
            }
        } catch (SQLException | IOException e) {
            throw unusable(file, e);
        }
    }

    private static void requireWritableContent(Path file) throws IOException {
        // SQLite would take an emptied file for a new database.
        if (Files.size(file) == 0) {
            throw damaged(file, "it is empty");
        }
        if (!Files.isWritable(file)) {
            throw new AccessDeniedException(file.toString());
        }
    }

    private static void requireNoOrphanWal(Path file) {
        if (Files.exists(sibling(file, "-wal"))) {
            throw damaged(file, "only its -wal file is left");
        }
    }

    /** Under another name first, so that a crash cannot leave a file that looks emptied. */
    private void create() throws IOException, SQLException {
        requireNoOrphanWal(file);
        // A temporary file is owner-only, and SQLite gives its side files the same mode.
        Path draft = Files.createTempFile(requireNonNull(file.getParent()), ".tokengate", ".tmp");
        try {
            try (Connection database = connect(draft);
                    Statement sql = database.createStatement()) {
                sql.execute("PRAGMA application_id = " + APPLICATION_ID);
            }
            Files.move(draft, file);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    private void prepare(Connection database, List<String> migrations) throws SQLException {
        try (Statement sql = database.createStatement()) {
            int format = checkedFormat(file, sql, migrations.size());
            pragma(sql, "journal_mode = WAL");
            if (format < migrations.size()) {
                inTransaction(database, () -> {
                    for (String step : migrations.subList(format, migrations.size())) {
                        sql.executeUpdate(step);
                    }
                    sql.execute("PRAGMA user_version = " + migrations.size());
                });
            }
        }
    }

    private static int checkedFormat(Path file, Statement sql, int newest) throws SQLException {
        int format = Integer.parseInt(pragma(sql, "user_version"));
        if (Integer.parseInt(pragma(sql, "application_id")) != APPLICATION_ID || format < 0) {
            throw damaged(file, "it is not Tokengate's");
        }
        if (format > newest) {
            throw refused(
                    file,
                    "has format " + format + ", but this version reads only up to " + newest,
                    "Run the newer Tokengate that wrote it, or restore a backup from before the upgrade.");
        }
        String result = pragma(sql, "quick_check(1)");
        if (!result.equals("ok")) {
            throw damaged(file, result.replace('\n', ' '));
        }
        return format;
    }

    private static Connection connect(Path file) throws SQLException {
        SQLiteConfig config = new SQLiteConfig();
        config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
        config.enableFullSync(true);
        config.setBusyTimeout(500);
        config.setGetGeneratedKeys(false);
        // As a URI, so that a ? in the folder's name is not read as the start of options.
        return config.createConnection("jdbc:sqlite:" + file.toUri());
    }

    private static String pragma(Statement sql, String pragma) throws SQLException {
        try (ResultSet result = sql.executeQuery("PRAGMA " + pragma)) {
            return result.next() ? result.getString(1) : "";
        }
    }

    private static Path sibling(Path file, String suffix) {
        return file.resolveSibling(file.getFileName() + suffix);
    }

    private static SettingsException unusable(Path file, Exception e) {
        if (e instanceof SQLException sql
                && (sql.getErrorCode() == SQLiteErrorCode.SQLITE_CORRUPT.code
                        || sql.getErrorCode() == SQLiteErrorCode.SQLITE_NOTADB.code)) {
            return damaged(file, e.getMessage());
        }
        return refused(
                file,
                "cannot be opened (" + NestedExceptionUtils.getMostSpecificCause(e) + ")",
                "Give a folder that this user may write to, on a disk with room. SQLite's library is unpacked into"
                        + " the temporary folder; if that forbids programs, name another by -Dorg.sqlite.tmpdir.");
    }

    private static SettingsException refused(Path file, String problem, String fix) {
        return new SettingsException("tokengate.data-dir", "leads to " + file + ", which " + problem, fix);
    }
}
