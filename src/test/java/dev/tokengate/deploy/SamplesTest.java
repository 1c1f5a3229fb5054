package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.TestServer;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.function.BiFunction;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** The samples whose programs are not at hand: Tokengate is asked as their documentation says that they would ask. */
class SamplesTest {
    private static final String ENVOY_FILTERS =
            "/static_resources/listeners/0/filter_chains/0/filters/0/typed_config/http_filters";

    private static FakeOkta okta;
    private static TestServer server;

    @BeforeAll
    static void start() {
        okta = FakeOkta.start();
        server = TestServer.trusting(okta, Samples.asSettings("routes.yml")).awaitReady();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    @Test
    void traefikGetsItsAnswersAndCopiesEveryIdentityHeader() {
        JsonNode http = Samples.yaml("traefik/dynamic.yml").path("http");
        JsonNode check = http.at("/middlewares/tokengate/forwardAuth");
        String path = URI.create(check.path("address").stringValue()).getPath();
        BiFunction<String, String, Http.Reply> ask = (method, target) -> server.http()
                .get(
                        path,
                        "Authorization",
                        reader(),
                        "X-Forwarded-Method",
                        method,
                        "X-Forwarded-Proto",
                        "https",
                        "X-Forwarded-Host",
                        "api.example.com",
                        "X-Forwarded-Port",
                        "443",
                        "X-Forwarded-For",
                        "192.0.2.1",
                        "X-Forwarded-Uri",
                        target);

        assertDecides(ask, Samples.strings(check.path("authResponseHeaders")));
        assertThat(Samples.strings(http.at("/routers/backend/middlewares")))
                .containsExactly("strip-headers", "tokengate");
        assertThat(http.at("/middlewares/strip-headers/headers/customRequestHeaders")
                        .propertyNames())
                .containsAll(Samples.IDENTITY)
                .containsAll(Samples.OVERRIDES);
    }

    @Test
    void envoyGetsItsAnswersAndCopiesEveryIdentityHeader() {
        JsonNode filters = Samples.yaml("envoy/envoy.yaml").at(ENVOY_FILTERS);
        JsonNode answer = filters.at("/1/typed_config/http_service/authorization_response");

        assertDecides(
                SamplesTest::askAsEnvoy, answer.path("allowed_upstream_headers").findValuesAsString("exact"));
        assertThat(answer.path("allowed_client_headers").findValuesAsString("exact"))
                .contains("www-authenticate", "x-auth-reason")
                .allSatisfy(name -> assertThat(askAsEnvoy("DELETE", "/orders/7").header(name))
                        .isNotNull());
        assertThat(filters.at("/1/typed_config/allowed_headers").findValuesAsString("exact"))
                .contains("cookie", "dpop", "x-xsrf-token", "x-forwarded-proto");
        assertThat(filters.path(0).findValuesAsString("remove"))
                .containsAll(Samples.IDENTITY)
                .containsAll(Samples.OVERRIDES);
    }

    /** Envoy takes any 200 for a yes, and a health route gives one to everybody. */
    @ParameterizedTest
    @ValueSource(strings = {"/../..", "/%2e%2e/%2e%2e", "/..;/..;", "/..;a/..;b", "/.%2e;/.%2e;"})
    void pathCannotClimbOutOfEnvoysPrefix(String climb) {
        for (String open : List.of("/actuator/health/liveness", Gateway.METADATA, "/api/me")) {
            assertThat(askAsEnvoy("GET", climb + open).status()).isIn(400, 403);
        }
    }

    @Test
    void kubernetesProbesAnswerWithItsSettings() {
        JsonNode container = Samples.yaml("kubernetes/single/deployment.yaml").at("/spec/template/spec/containers/0");
        JsonNode settings = Samples.yaml("kubernetes/single/application.yml");
        assertThat(container.at("/ports/1/containerPort")).isEqualTo(settings.required("management.server.port"));

        int port = Ports.free();
        try (TestServer pod = TestServer.trusting(
                okta,
                Samples.asSettings("kubernetes/single/application.yml"),
                "--management.server.address=127.0.0.1",
                "--management.server.port=" + port)) {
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

    private static Http.Reply askAsEnvoy(String method, String target) {
        String prefix = Samples.yaml("envoy/envoy.yaml")
                .at(ENVOY_FILTERS + "/1/typed_config/http_service/path_prefix")
                .stringValue();
        return server.http()
                .raw(method + " " + prefix + target + " HTTP/1.1\r\nhost: api.example.com\r\ncontent-length: 0\r\n"
                        + "x-forwarded-proto: https\r\nauthorization: " + reader() + "\r\n\r\n");
    }

    private static void assertDecides(BiFunction<String, String, Http.Reply> ask, List<String> copied) {
        Http.Reply allowed = ask.apply("GET", "/orders/7?page=2");
        assertThat(allowed.status()).isEqualTo(200);
        assertThat(copied).hasSameSizeAs(Samples.IDENTITY).doesNotHaveDuplicates();
        assertThat(copied)
                .allSatisfy(name -> assertThat(allowed.header(name)).as(name).isNotBlank());

        assertThat(ask.apply("DELETE", "/orders/7").reason()).isEqualTo("scope_missing");
        assertThat(ask.apply("GET", "/elsewhere").reason()).isEqualTo("route_denied");
        assertThat(ask.apply("GET", "/orders/7;a=b").reason()).isEqualTo("path_ambiguous");
    }

    private static String reader() {
        return "Bearer " + okta.token().scopes("orders:read").sign();
    }
}
