package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The alert rules, as Prometheus reads them. */
@Tag("real")
class AlertsIT {
    @Test
    void rulesAreValidAndFireWhenTheyShould(@TempDir Path home) {
        Path folder = Samples.PROJECT.resolve("deploy/prometheus");

        assertThat(Tools.output(Tools.command(home, "promtool", "check", "rules", folder + "/alerts.yml")))
                .contains("SUCCESS");
        assertThat(Tools.output(Tools.command(home, "promtool", "test", "rules", folder + "/alerts.test.yml")))
                .contains("SUCCESS");
    }
}
