package dev.tokengate.gateway;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.tokengate.reload.Reloader;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.mock.env.MockEnvironment;

@ExtendWith(OutputCaptureExtension.class)
class RoutesFileTest {
    private static final String OPEN = "routes: [{path: /a, public: true}]";
    private static final String CLOSED = "routes: [{path: /a, scopes: [a:read]}]";

    @TempDir
    Path folder;

    /** As Kubernetes updates a ConfigMap: the file is a link through a link, and only the inner one changes. */
    private void publish(String version, String text) throws IOException {
        Files.writeString(Files.createDirectory(folder.resolve(version)).resolve("routes.yml"), text);
        Files.move(
                Files.createSymbolicLink(folder.resolve("..next"), Path.of(version)),
                folder.resolve("..data"),
                StandardCopyOption.ATOMIC_MOVE);
    }

    /** A change counts once two polls have seen it. */
    private static void pollTwice(Reloader reloader) {
        reloader.poll();
        reloader.poll();
    }

    @Test
    void serverFollowsASwappedLinkAndShowsAFailure(CapturedOutput log) throws IOException {
        publish("v1", OPEN);
        Path file = Files.createSymbolicLink(folder.resolve("routes.yml"), Path.of("..data/routes.yml"));
        try (FakeOkta okta = FakeOkta.start();
                TestServer server = TestServer.trusting(okta, "--tokengate.routes-file=" + file)
                        .awaitReady()) {
            Supplier<String> metrics = () -> server.http()
                    .get(
                            "/actuator/prometheus",
                            bearer(okta.token().scopes("metrics:read").sign()))
                    .body();

            assertThat(server.http().get("/auth/envoy/a").status()).isEqualTo(200);

            publish("v2", CLOSED);
            await().atMost(Duration.ofSeconds(60))
                    .until(() -> server.http().get("/auth/envoy/a").status() == 401);
            assertThat(server.http()
                            .get(Resources.METADATA_PATH)
                            .json()
                            .get("scopes_supported")
                            .toString())
                    .isEqualTo("[\"a:read\"]");

            publish("v3", "routes: [{path: /a, scope: [a:read]}]");
            pollTwice(server.bean(Reloader.class));
            assertThat(metrics.get()).contains("tokengate_routes_reload_failing 1.0");
            assertThat(log.getAll()).contains("last good value stays in force", "routes[0].scope");
            assertThat(server.http().get("/auth/envoy/a").status()).isEqualTo(401);
            Http.Reply health = server.http().get("/actuator/health/readiness");
            assertThat(health.status()).isEqualTo(200);
            assertThat(health.json()
                            .at("/components/routes/details/reloadFailing")
                            .asBoolean())
                    .isTrue();

            publish("v4", OPEN);
            pollTwice(server.bean(Reloader.class));
            assertThat(server.http().get("/auth/envoy/a").status()).isEqualTo(200);
            assertThat(metrics.get())
                    .contains(
                            "tokengate_routes_reload_failing 0.0",
                            "tokengate_routes_reloads_total{result=\"success\"} 2.0");
        }
    }

    private final Reloader reloader = Reloader.manual(Clock.systemUTC());

    private CurrentRules rulesOf(Path file) {
        MockEnvironment environment = new MockEnvironment()
                .withProperty("tokengate.gateway.enabled", "true")
                .withProperty("tokengate.resources[0].url", "https://tools.test/v1/mcp")
                .withProperty("tokengate.resources[0].audiences", "mcp")
                .withProperty("tokengate.resources[1].url", "https://tools.test/docs")
                .withProperty("tokengate.routes-file", file.toString());
        Settings settings = new SettingsReader(environment).settings();
        return new CurrentRules(settings, environment, new Resources(settings), reloader);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            path: /v1/mcp                   | true
            path: /V1/MCP/call              | true
            path: /*/mcp                    | true
            path: /**                       | true
            path: /v1/mcp, host: tools.test | false
            path: /v1/mcp, public: true     | false
            path: /v1                       | false
            path: /v1/mcp2/**               | false
            path: /docs                     | false
            """)
    void warnsOfARuleThatLetsAnotherHostNamePastAResourcesAudiences(String rule, boolean warns, CapturedOutput log)
            throws IOException {
        String warning = "takes any host, but the audiences of https://tools.test/v1/mcp";
        Path file = Files.writeString(folder.resolve("routes.yml"), CLOSED);
        CurrentRules current = rulesOf(file);
        assertThat(log.getAll()).doesNotContain(warning);

        Files.writeString(file, "routes: [{" + rule + "}]");
        pollTwice(reloader);

        assertThat(current.state().reloads()).isEqualTo(1);
        assertThat(log.getAll().contains(warning)).isEqualTo(warns);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            path: /a, methods: [GET, DELTE] | names the method DELTE
            path: '/users/:id/**'           | takes :id literally
            path: /a, scopes: ['orders:*']  | takes the scope orders:* literally
            path: /a, any-scope: [b, '*']   | takes the scope * literally
            path: '/report?full=1'          | seems to name a query
            """)
    void warnsOfARuleThatLikelyMissesWhatItWasWrittenFor(String rule, String warning, CapturedOutput log)
            throws IOException {
        Path file = folder.resolve("routes.yml");
        rulesOf(Files.writeString(file, "routes: [{path: '/v?/a:b/k=v/{id:x?=y}', methods: [get, PROPFIND]}]"));
        assertThat(log.getAll()).doesNotContain("routes[0]");

        rulesOf(Files.writeString(file, "routes: [{" + rule + "}]"));
        assertThat(log.getAll()).contains("routes[0]", warning);
    }

    @Test
    void variableWithoutQuotesIsToldToGetThem() throws IOException {
        Path file = Files.writeString(
                folder.resolve("routes.yml"), "routes: [{path: '/{t}', require-claims: [{name: org, any-of: [{t}]}]}]");

        assertThatThrownBy(() -> rulesOf(file))
                .isInstanceOfSatisfying(
                        SettingsException.class, e -> assertThat(e.fix()).contains("quotes"));
    }

    @ParameterizedTest
    @NullSource
    @ValueSource(
            strings = {
                "",
                "routes:",
                "routes: [",
                "rules: [{path: /a}]",
                "routes: [{path: /a, scopes: '${UNSET}'}]",
                "routes: [{path: /**}, {path: /a}]",
                "routes: [{path: /a, introspect: true}]",
                "routes: [{id: a, path: /a}, {id: a, path: /b}]"
            })
    void badOrMissingFileKeepsTheRulesAndWouldStopAStart(String text) throws IOException {
        Path file = Files.writeString(folder.resolve("routes.yml"), CLOSED);
        CurrentRules current = rulesOf(file);
        Files.delete(file);
        if (text != null) {
            Files.writeString(file, text);
        }
        IntStream.range(0, 4).forEach(round -> reloader.poll());

        assertThat(current.state().value().rules())
                .singleElement()
                .extracting(rule -> rule.settings().scopes())
                .isEqualTo(List.of("a:read"));
        assertThat(current.state().failing()).isTrue();
        assertThat(current.state().failures()).isEqualTo(1);
        assertThatThrownBy(() -> rulesOf(file)).isInstanceOf(SettingsException.class);
    }

    @Test
    void halfWrittenFileIsNotTaken() throws IOException {
        Path file = Files.writeString(folder.resolve("routes.yml"), CLOSED);
        CurrentRules current = rulesOf(file);

        Files.writeString(file, "routes:\n  - path: /b\n");
        reloader.poll();
        Files.writeString(file, "    scopes: [b:read]\n", StandardOpenOption.APPEND);
        reloader.poll();
        assertThat(current.state().value().rules().get(0).settings().path()).isEqualTo("/a");
        reloader.poll();
        assertThat(current.state().value().rules().get(0).settings().scopes()).containsExactly("b:read");
    }
}
