package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The alert rules, as Prometheus reads them and against the metrics that a server really has. */
@Tag("real")
class AlertsIT {
    private static final Pattern SELECTOR = Pattern.compile("(tokengate_\\w+)(?:\\{(.*?)})?");

    @Test
    void rulesAreValidAndFireWhenTheyShould(@TempDir Path home) {
        Path folder = Samples.PROJECT.resolve("deploy/prometheus");

        assertThat(Tools.output(Tools.command(home, "promtool", "check", "rules", folder + "/alerts.yml")))
                .contains("SUCCESS");
        assertThat(Tools.output(Tools.command(home, "promtool", "test", "rules", folder + "/alerts.test.yml")))
                .contains("SUCCESS");
    }

    @Test
    void serverHasEverySeriesThatARuleReads() {
        try (FakeOkta okta = FakeOkta.start();
                TestServer server = Samples.server(okta)) {
            List<String> series = server.http()
                    .get(
                            "/actuator/prometheus",
                            Http.bearer(okta.token().scopes("metrics:read").sign()))
                    .body()
                    .lines()
                    .toList();

            assertThat(Samples.yaml("prometheus/alerts.yml").findValuesAsString("expr"))
                    .isNotEmpty()
                    .allSatisfy(rule -> assertThat(SELECTOR.matcher(rule).results())
                            .isNotEmpty()
                            .allMatch(selector -> series.stream().anyMatch(line -> selects(selector, line))));
        }
    }

    private static boolean selects(MatchResult selector, String line) {
        return line.split("[{ ]")[0].equals(selector.group(1))
                && (selector.group(2) == null || line.contains(selector.group(2)));
    }
}
