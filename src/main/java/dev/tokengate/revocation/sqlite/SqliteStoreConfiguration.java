package dev.tokengate.revocation.sqlite;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.RevocationSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import java.io.IOException;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;

@AutoConfiguration
@WhenSet("tokengate.revocation.store=embedded")
class SqliteStoreConfiguration {
    @Bean
    SqliteStore tokengateStore(Settings settings, Denylist denylist) throws IOException {
        boolean mayCreate = settings.feature(RevocationSettings.class).createStore();
        return new SqliteStore(new SqliteFile(settings.dataFile(SqliteFile.NAME), mayCreate), denylist);
    }
}
