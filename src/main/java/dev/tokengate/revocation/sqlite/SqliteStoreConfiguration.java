package dev.tokengate.revocation.sqlite;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import java.nio.file.Path;
import java.sql.SQLException;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;

@AutoConfiguration
@WhenSet(WhenSet.Choice.EMBEDDED_STORE)
class SqliteStoreConfiguration {
    @Bean
    SqliteStore tokengateStore(Settings settings, Denylist denylist) throws SQLException {
        Path file = settings.dataFile(SqliteFile.NAME);
        if (!settings.revocation().createStore()) {
            SqliteFile.requireExisting(file);
        }
        return new SqliteStore(file, denylist);
    }
}
