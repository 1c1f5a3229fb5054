package dev.tokengate.cli.doctor;

import dev.tokengate.revocation.Finding;
import dev.tokengate.revocation.Finding.Outcome;
import dev.tokengate.revocation.RevocationSettings;
import dev.tokengate.revocation.redis.RedisCheckup;
import dev.tokengate.revocation.sqlite.SqliteFile;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import java.util.List;
import org.springframework.core.env.Environment;

/** What {@code doctor} reports about the store. It creates nothing and takes no lock, so a server may be running. */
final class StoreCheckup {
    private StoreCheckup() {}

    /** Never empty. What would fail startup is a finding too. */
    static List<Finding> run(Settings settings, Environment environment) {
        try {
            return switch (settings.feature(RevocationSettings.class).store()) {
                case NONE -> List.of(Finding.passed("There is no store, so no token can be revoked."));
                case EMBEDDED ->
                    List.of(SqliteFile.checkup(
                            settings.dataFile(SqliteFile.NAME),
                            settings.feature(RevocationSettings.class).createStore()));
                case REDIS -> RedisCheckup.run(settings.feature(RevocationSettings.class), environment);
            };
        } catch (SettingsException e) {
            return List.of(new Finding(Outcome.FAILED, String.valueOf(e.getMessage()), e.fix()));
        }
    }
}
