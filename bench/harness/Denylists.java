import java.io.BufferedWriter;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.Statement;

/** Fills a store with a million entries, in the formats of docs/revocation.md. One in ten is a subject's cut-off. */
final class Denylists {
    static final int ENTRIES = 1_000_000;

    private static final long NOW = System.currentTimeMillis();
    private static final long TOMORROW = NOW + 86_400_000;

    private Denylists() {}

    private static boolean isCutOff(int i) {
        return i % 10 == 0;
    }

    private static String value(int i) {
        return isCutOff(i) ? "former" + i + "@example.com" : Issuer.newId();
    }

    /** A program, not yet started, whose data folder holds the list. */
    static Program inSqlite() throws Exception {
        Program program = new Program();
        String url = "jdbc:sqlite:"
                + Files.createDirectory(program.folder.resolve("data")).resolve("revocations.db");
        try (Connection db = DriverManager.getConnection(url);
                Statement schema = db.createStatement()) {
            schema.execute("PRAGMA cache_size = -400000");
            schema.execute("PRAGMA application_id = 0x544B4754");
            schema.execute("PRAGMA user_version = 1");
            schema.execute("""
                    CREATE TABLE entries (
                      kind TEXT NOT NULL, issuer TEXT NOT NULL, value TEXT NOT NULL, cut_off INTEGER, expires_at INTEGER,
                      created_at INTEGER NOT NULL, created_by TEXT NOT NULL, note TEXT NOT NULL,
                      PRIMARY KEY (kind, issuer, value)
                    ) STRICT, WITHOUT ROWID""");
            db.setAutoCommit(false);
            try (PreparedStatement insert =
                    db.prepareStatement("INSERT INTO entries VALUES (?, '*', ?, ?, ?, ?, 'bench', '')")) {
                for (int i = 0; i < ENTRIES; i++) {
                    insert.setString(1, isCutOff(i) ? "subject" : "jti");
                    insert.setString(2, value(i));
                    insert.setObject(3, isCutOff(i) ? NOW : null);
                    insert.setLong(4, TOMORROW);
                    insert.setLong(5, NOW);
                    insert.executeUpdate();
                }
            }
            db.commit();
        }
        return program;
    }

    static void intoRedis(Program redis) throws Exception {
        Process pipe = new ProcessBuilder("redis-cli", "-h", "127.0.0.1", "-p", "" + redis.port, "--pipe")
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start();
        String set = "HSET tokengate:{denylist}:entries \"%s\" \"%s\"\r\n";
        try (BufferedWriter commands = pipe.outputWriter()) {
            commands.write(set.formatted("format", "1"));
            for (int i = 0; i < ENTRIES; i++) {
                String details = (isCutOff(i) ? "" + NOW : "") + "\\t" + TOMORROW + "\\t" + NOW + "\\tbench\\t";
                commands.write(set.formatted((isCutOff(i) ? "subject" : "jti") + " * " + value(i), details));
            }
        }
        pipe.waitFor();
    }

    static void requireLoaded(Program server, Issuer issuer) throws Exception {
        double entries = server.metric("tokengate_denylist_entries", issuer.token(issuer.key, "metrics:read"));
        if (entries < ENTRIES) {
            throw new IllegalStateException("Only " + entries + " entries were loaded; see " + server.log());
        }
    }
}
