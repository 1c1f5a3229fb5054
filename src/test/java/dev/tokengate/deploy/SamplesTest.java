package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.TestServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** The samples whose programs are not at hand: Tokengate is asked as their documentation says that they would ask. */
class SamplesTest {
    private static final String ENVOY_FILTERS =
            "/static_resources/listeners/0/filter_chains/0/filters/0/typed_config/http_filters";

    /** What Tokengate reads besides the method, the path, Host and Authorization. */
    private static final List<String> READ = List.of(
            "cookie",
            "dpop",
            "x-xsrf-token",
            "x-forwarded-proto",
            "traceparent",
            "origin",
            "sec-websocket-key",
            "sec-websocket-version");

    private static final Pattern SELECTOR = Pattern.compile("(tokengate_\\w+)(?:\\{(.*?)})?");

    private static FakeOkta okta;
    private static TestServer server;

    @BeforeAll
    static void start() {
        okta = FakeOkta.start();
        server = Samples.server(okta);
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    @Test
    void envoyGetsItsAnswersAndReplacesEveryIdentityHeader() {
        JsonNode sample = Samples.yaml("envoy/envoy.yaml");
        JsonNode filters = sample.at(ENVOY_FILTERS);
        JsonNode answer = filters.at("/1/typed_config/http_service/authorization_response");

        assertDecides(envoyPrefix());
        assertThat(answer.path("allowed_upstream_headers").findValuesAsString("prefix"))
                .containsExactly("x-auth-");
        assertThat(answer.path("allowed_client_headers").findValuesAsString("exact"))
                .contains("www-authenticate", "x-auth-reason")
                .allSatisfy(name -> assertThat(askAsEnvoy("DELETE", envoyPrefix() + "/orders/7")
                                .header(name))
                        .isNotNull());
        assertThat(filters.at("/1/typed_config/allowed_headers").findValuesAsString("exact"))
                .containsAll(READ);
        assertThat(filters.path(0).findValuesAsString("prefix")).containsExactly("x-auth-");
        assertThat(filters.path(0).findValuesAsString("remove")).containsAll(Samples.OVERRIDES);
        assertThat(sample.findValue("max_request_headers_kb").intValue()).isGreaterThan(32 + 32);
    }

    @Test
    void envoyGatewayGetsItsAnswersAndReplacesEveryIdentityHeader() {
        List<JsonNode> objects = Samples.documents("gateway-api/envoy-gateway.yaml");
        JsonNode policy = objects.get(1).path("spec");
        String prefix = policy.at("/extAuth/http/path").stringValue();

        assertDecides(prefix);
        assertThat(policy.at("/targetRefs/0/name")).isEqualTo(objects.get(0).at("/metadata/name"));
        assertThat(Samples.strings(policy.at("/extAuth/http/headersToBackend")))
                .containsAll(Samples.IDENTITY)
                .contains(Samples.EMAIL)
                .allSatisfy(
                        name -> assertThat(askAsEnvoy("GET", prefix + "/status").header(name))
                                .isNotBlank());
        assertThat(Samples.strings(policy.at("/extAuth/headersToExtAuth")))
                .map(name -> name.toLowerCase(Locale.ROOT))
                .containsAll(READ);
        assertThat(Samples.strings(objects.get(2).at("/spec/headers/earlyRequestHeaders/remove")))
                .containsAll(Samples.OVERRIDES);
    }

    /** Envoy takes any 200 for a yes, and a health route gives one to everybody. */
    @ParameterizedTest
    @ValueSource(strings = {"/../..", "/%2e%2e/%2e%2e", "/..;/..;", "/..;a/..;b", "/.%2e;/.%2e;"})
    void pathCannotClimbOutOfEnvoysPrefix(String climb) {
        for (String open : List.of("/actuator/health/liveness", Gateway.METADATA, "/api/me")) {
            assertThat(askAsEnvoy("GET", envoyPrefix() + climb + open).status()).isIn(400, 403);
        }
    }

    @Test
    void kubernetesProbesAnswerWithItsSettings(@TempDir Path volume) {
        JsonNode container = Samples.yaml("kubernetes/single/deployment.yaml").at("/spec/template/spec/containers/0");
        JsonNode settings = Samples.yaml("kubernetes/single/application.yml");
        assertThat(container.at("/ports/1/containerPort")).isEqualTo(settings.required("management.server.port"));

        String sample = Samples.asSettings("kubernetes/single/application.yml");
        String data = "--tokengate.data-dir=" + volume;
        assertThatThrownBy(() -> TestServer.trusting(okta, sample, data))
                .hasStackTraceContaining("create-store is false");
        TestServer.trusting(okta, data).close();

        int port = Ports.free();
        try (TestServer pod = TestServer.trusting(
                okta, sample, data, "--management.server.address=127.0.0.1", "--management.server.port=" + port)) {
            Http management = new Http("http://127.0.0.1:" + port);
            assertThat(container.findValues("httpGet")).hasSize(3).allSatisfy(probe -> {
                assertThat(probe.path("port")).isEqualTo(container.at("/ports/1/name"));
                await().atMost(Duration.ofSeconds(60))
                        .until(() ->
                                management.get(probe.path("path").stringValue()).status() == 200);
            });
            assertThat(pod.http().get("/api/me").header("WWW-Authenticate")).contains("https://api.example.com/");
        }
    }

    @Test
    void metadataOffersCertificateBoundTokensOnceTheHeaderIsNamed() {
        assertThat(server.http()
                        .get(Gateway.METADATA)
                        .json()
                        .path("tls_client_certificate_bound_access_tokens")
                        .asBoolean())
                .isTrue();
    }

    @Test
    void serverHasEverySeriesThatAnAlertReads() {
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

    /** For a selector with !=, the series only has to have that label. */
    private static boolean selects(MatchResult selector, String line) {
        return line.split("[{ ]")[0].equals(selector.group(1))
                && (selector.group(2) == null || line.contains(selector.group(2).replaceFirst("!=.*", "=")));
    }

    private static String envoyPrefix() {
        return Samples.yaml("envoy/envoy.yaml")
                .at(ENVOY_FILTERS + "/1/typed_config/http_service/path_prefix")
                .stringValue();
    }

    private static Http.Reply askAsEnvoy(String method, String target) {
        return server.http()
                .raw(method + " " + target + " HTTP/1.1\r\nhost: api.example.com\r\ncontent-length: 0\r\n"
                        + "x-forwarded-proto: https\r\nauthorization: " + reader() + "\r\n\r\n");
    }

    private static void assertDecides(String prefix) {
        assertThat(askAsEnvoy("GET", prefix + "/orders/7?page=2").status()).isEqualTo(200);
        assertThat(askAsEnvoy("DELETE", prefix + "/orders/7").reason()).isEqualTo("scope_missing");
        assertThat(askAsEnvoy("GET", prefix + "/elsewhere").reason()).isEqualTo("route_denied");
        assertThat(askAsEnvoy("GET", prefix + "/orders/7;a=b").reason()).isEqualTo("path_ambiguous");
    }

    private static String reader() {
        return "Bearer " + okta.token().scopes("orders:read").sign();
    }
}
