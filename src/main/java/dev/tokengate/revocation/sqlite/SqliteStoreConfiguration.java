package dev.tokengate.revocation.sqlite;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.RevocationSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import java.nio.file.Path;
import java.sql.SQLException;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;

@AutoConfiguration
@WhenSet("tokengate.revocation.store=embedded")
class SqliteStoreConfiguration {
    @Bean
    SqliteStore tokengateStore(Settings settings, Denylist denylist) throws SQLException {
        Path file = settings.dataFile(SqliteFile.NAME);
        if (!settings.feature(RevocationSettings.class).createStore()) {
            SqliteFile.requireExisting(file);
        }
        return new SqliteStore(file, denylist);
    }
}
