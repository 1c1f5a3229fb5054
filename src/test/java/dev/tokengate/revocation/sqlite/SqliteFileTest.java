package dev.tokengate.revocation.sqlite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Kind;
import dev.tokengate.settings.SettingsException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.time.Clock;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SqliteFileTest {
    private Path file;

    @BeforeEach
    void fill(@TempDir Path folder) throws IOException {
        file = folder.resolve("revocations.db");
        try (SqliteStore store = open(file)) {
            store.add(IntStream.range(0, 500)
                    .mapToObj(
                            i -> Entry.oneToken(new EntryKey(Kind.JTI, "*", "j" + i), null, Instant.EPOCH, "test", ""))
                    .toList());
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 50, 4096, 10_000})
    void aFileThatWasCutShortFailsStartup(int length) throws IOException {
        Files.write(file, Arrays.copyOf(Files.readAllBytes(file), length));
        assertRefusedAndUntouched("is damaged");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 4096, 8192})
    void anOverwrittenPageFailsStartup(int offset) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        Arrays.fill(bytes, offset, offset + 4096, (byte) 'x');
        Files.write(file, bytes);
        assertRefusedAndUntouched("is damaged");
    }

    @ParameterizedTest
    @CsvSource({
        "PRAGMA user_version = 2, has format 2",
        "PRAGMA application_id = 0, not Tokengate's",
        "DROP TABLE entries, is damaged",
        "UPDATE entries SET kind = 'other', is damaged"
    })
    void aFileThatThisVersionCannotReadFailsStartup(String change, String message) throws Exception {
        try (Connection database = DriverManager.getConnection("jdbc:sqlite:" + file);
                Statement sql = database.createStatement()) {
            sql.execute(change);
        }
        assertRefusedAndUntouched(message);
    }

    @Test
    void aLogWithoutItsDatabaseFailsStartup() throws IOException {
        Files.move(file, file.resolveSibling("revocations.db-wal"));
        assertThatThrownBy(() -> open(file)).hasMessageContaining("only its -wal file");
        assertThat(file).doesNotExist();
    }

    @Test
    void aFolderThatCannotBeMadeIsNamed() {
        assertThatThrownBy(() -> open(file.resolve("revocations.db")))
                .isInstanceOf(SettingsException.class)
                .hasMessageContaining("cannot be opened");
    }

    @Test
    void anOddFolderNameIsTakenAsItIs() throws IOException {
        Path odd = file.resolveSibling("a b?mode=memory#%41").resolve("revocations.db");
        open(odd).close();
        open(odd).close();
        assertThat(odd).isNotEmptyFile();
    }

    @Test
    void aMigrationKeepsTheEntriesAndIsAllOrNothing() throws Exception {
        String step = "ALTER TABLE entries ADD COLUMN extra TEXT";
        assertThatThrownBy(() -> new SqliteFile(file, false).open(List.of("done", step, "not sql")))
                .isInstanceOf(SettingsException.class);
        open(file).close();

        try (Connection migrated = new SqliteFile(file, false).open(List.of("done", step));
                Statement sql = migrated.createStatement()) {
            assertThat(sql.executeQuery("SELECT count(*) FROM entries WHERE extra IS NULL")
                            .getInt(1))
                    .isEqualTo(500);
            assertThat(sql.executeQuery("PRAGMA user_version").getInt(1)).isEqualTo(2);
            assertThat(sql.executeQuery("PRAGMA journal_mode").getString(1)).isEqualTo("wal");
            assertThat(sql.executeQuery("PRAGMA synchronous").getInt(1))
                    .as("FULL")
                    .isEqualTo(2);
        }
    }

    private static SqliteStore open(Path path) throws IOException {
        return new SqliteStore(new SqliteFile(path, true), new Denylist(Clock.systemUTC()));
    }

    private void assertRefusedAndUntouched(String message) throws IOException {
        byte[] before = Files.readAllBytes(file);
        assertThatThrownBy(() -> open(file))
                .isInstanceOf(SettingsException.class)
                .hasMessageContaining(message);
        assertThat(file).hasBinaryContent(before);
    }
}
