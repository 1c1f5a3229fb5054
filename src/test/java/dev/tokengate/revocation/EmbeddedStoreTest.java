package dev.tokengate.revocation;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;

class EmbeddedStoreTest extends StoreContract {
    private Path folder;

    @Override
    String[] openStore(Path folder) {
        this.folder = folder;
        return new String[] {"--tokengate.data-dir=" + folder};
    }

    @Override
    String storedValues() {
        try (Connection database = DriverManager.getConnection("jdbc:sqlite:" + folder.resolve("revocations.db"));
                ResultSet all = database.createStatement().executeQuery("SELECT group_concat(value) FROM entries")) {
            return all.getString(1);
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }
}
