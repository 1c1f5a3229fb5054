package dev.tokengate.revocation;

import dev.tokengate.revocation.redis.RedisCheckup;
import dev.tokengate.revocation.sqlite.SqliteFile;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import java.util.List;
import org.springframework.core.env.Environment;

/** What {@code doctor} says of the store. It creates nothing and takes no lock, so a server may be running. */
public final class StoreCheckup {
    public enum Outcome {
        PASSED,
        /** The server runs, but could lose entries. */
        WARNING,
        /** The server would not start, or not become ready. */
        FAILED,
        /** The same, but the settings may well be right. */
        UNREACHABLE
    }

    /** @param cure empty where there is nothing to do */
    public record Finding(Outcome outcome, String detail, String cure) {
        public static Finding passed(String detail) {
            return new Finding(Outcome.PASSED, detail, "");
        }
    }

    private StoreCheckup() {}

    /** Never empty. What would stop the server's start is a finding too. */
    public static List<Finding> run(Settings settings, Environment environment) {
        try {
            return switch (settings.revocation().store()) {
                case NONE -> List.of(Finding.passed("There is no store, so no token can be revoked."));
                case EMBEDDED ->
                    List.of(SqliteFile.checkup(
                            settings.dataFile(SqliteFile.NAME),
                            settings.revocation().createStore()));
                case REDIS -> RedisCheckup.run(settings.revocation(), environment);
            };
        } catch (SettingsException e) {
            return List.of(new Finding(Outcome.FAILED, String.valueOf(e.getMessage()), e.cure()));
        }
    }
}
