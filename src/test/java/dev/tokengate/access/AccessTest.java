package dev.tokengate.access;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.lint.ClosedHandlers;
import dev.tokengate.resource.Resources;
import dev.tokengate.server.UndeclaredHandlers;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import example.OtherControllers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import tools.jackson.databind.JsonNode;

@ExtendWith(OutputCaptureExtension.class)
class AccessTest {
    private static final String APP = "https://app.example.com";

    private static FakeOkta okta;
    private static TestServer server;
    private static Http http;

    @BeforeAll
    static void start() {
        okta = FakeOkta.start();
        server = TestServer.trusting(
                        okta,
                        OtherControllers.ALL,
                        "--tokengate.cors.allowed-origins=" + APP,
                        "--tokengate.groups-claim=realm.roles",
                        "--tokengate.routes[0].path=/**",
                        "--management.endpoints.web.exposure.include=*")
                .awaitReady();
        http = server.http();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    private static String[] with(String... scopes) {
        return bearer(okta.token().scopes(scopes).sign());
    }

    private static String[] admin(String... scopes) {
        return bearer(okta.token()
                .scopes(scopes)
                .claim("realm", Map.of("roles", List.of("Admins")))
                .sign());
    }

    @Test
    void meDescribesTheCaller() {
        String token = okta.token()
                .without("scp")
                .claim("scope", "a  b")
                .claim("iat", 1_700_000_000)
                .claim("realm", Map.of("roles", List.of("Sales team")))
                .sign();

        JsonNode me = server.me(token).json();

        assertThat(me.get("subject").asString()).isEqualTo(FakeOkta.SUBJECT);
        assertThat(me.get("userId").asString()).isEqualTo(FakeOkta.USER_ID);
        assertThat(me.get("clientId").asString()).isEqualTo(FakeOkta.CLIENT_ID);
        assertThat(me.get("issuer").asString()).isEqualTo(okta.issuer());
        assertThat(me.get("audiences")).hasToString("[\"api://default\"]");
        assertThat(me.get("scopes")).hasToString("[\"a\",\"b\"]");
        assertThat(me.get("groups")).hasToString("[\"Sales team\"]");
        assertThat(me.get("issuedAt").asString()).isEqualTo("2023-11-14T22:13:20Z");
        assertThat(me.at("/claims/ver").asInt()).isEqualTo(1);
    }

    @Test
    void theExampleInTheDocsIsTheTestedOne() throws Exception {
        Path project = Path.of(System.getProperty("project.dir"));
        String source = Files.readString(project.resolve("src/test/java/example/OrdersController.java"));
        assertThat(Files.readString(project.resolve("docs/endpoints.md")))
                .contains(source.substring(source.indexOf("import")));

        assertThat(http.get("/api/orders", with("orders:read"))
                        .json()
                        .at("/0/owner")
                        .asString())
                .isEqualTo(FakeOkta.SUBJECT);
        Http.Reply refused = http.get("/api/orders", with("orders:reader"));
        assertThat(refused.status()).isEqualTo(403);
        assertThat(refused.reason()).isEqualTo("scope_missing");
        assertThat(refused.header("WWW-Authenticate"))
                .contains("error=\"insufficient_scope\"", "scope=\"orders:read\"");
    }

    @Test
    void springsOwnAnnotationsWorkAndRefuseAlike() {
        String withoutIat = okta.token().scopes("orders:write").without("iat").sign();
        JsonNode seen = http.get("/spring/scope", bearer(withoutIat)).json();
        assertThat(seen.get("subject").asString()).isEqualTo(FakeOkta.SUBJECT);
        assertThat(seen.get("hasIssuedAt").asBoolean()).isFalse();

        Http.Reply refused = http.get("/spring/scope", with("other"));
        assertThat(refused.reason()).isEqualTo("scope_missing");
        assertThat(refused.header("WWW-Authenticate")).contains("scope=\"orders:write\"");
        assertThat(http.get("/spring/group", admin()).status()).isEqualTo(200);
        assertThat(http.get("/spring/group", with("Admins")).reason()).isEqualTo("group_missing");
    }

    @Test
    void classAndMethodRequirementsBothHold() {
        assertThat(http.get("/admin", admin("orders:read")).status()).isEqualTo(200);
        assertThat(http.get("/admin", admin()).reason()).isEqualTo("scope_missing");
        assertThat(http.get("/admin", with("orders:read")).reason()).isEqualTo("group_missing");
        assertThat(http.get("/any", with("b")).status()).isEqualTo(200);
        assertThat(http.get("/any", with("c")).status()).isEqualTo(403);
    }

    @Test
    void whatDeclaresNothingIsClosed() {
        assertThat(http.get("/forgotten").status()).isEqualTo(401);
        assertThat(http.get("/forgotten", with()).reason()).isEqualTo("route_denied");
        assertThat(http.get("/spring/final", with()).reason()).isEqualTo("route_denied");
        assertThat(http.get("/spring/static", with()).reason()).isEqualTo("route_denied");
        assertThat(http.get("/spring/inherited", with()).reason()).isEqualTo("route_denied");
        assertThat(http.get("/actuator/env", with("metrics:read")).header("WWW-Authenticate"))
                .contains("scope=\"actuator:read\"");
        assertThat(http.get("/actuator/env", with("actuator:read")).status()).isEqualTo(200);
        assertThat(http.post("/actuator/loggers/x", "{}", with("actuator:read")).reason())
                .isEqualTo("scope_missing");
        assertThat(http.get("/actuator/own", with("metrics:read")).reason()).isEqualTo("scope_missing");
        assertThat(Stream.concat(
                        server.bean(UndeclaredHandlers.class).warnings().stream(),
                        server.bean(ClosedHandlers.class).warnings().stream()))
                .hasSize(4)
                .anyMatch(handler -> handler.contains("forgotten"));
    }

    @Test
    void publicPatternDoesNotOpenAProtectedNeighbour() {
        assertThat(http.get("/items/7", bearer("junk")).body()).isEqualTo("open");
        assertThat(http.send("DELETE", "/items/7", null).status()).isEqualTo(401);
        assertThat(http.get("/items/secret").reason()).isEqualTo("token_missing");
        assertThat(http.get("/items/secret", with("orders:read")).body()).isEqualTo("secret");
    }

    @Test
    void asynchronousHandlerKeepsItsCallerAndNoSessionAppears() {
        Http.Reply reply = http.get("/later", with());
        assertThat(reply.body()).isEqualTo(FakeOkta.SUBJECT);
        assertThat(reply.header("Set-Cookie")).isNull();
    }

    @Test
    void missingTokenGetsAChallengeWithoutAnError() {
        String token = okta.token().sign();
        for (Http.Reply reply : List.of(
                http.get("/api/me"),
                http.get("/api/me?access_token=" + token),
                http.get("/api/me", "Authorization", token),
                http.get("/api/me", Http.basic("a", "b")),
                http.get("/nowhere"),
                http.get("/swagger-ui.html"),
                http.get("/v3/api-docs"))) {
            assertThat(reply.reason()).isEqualTo("token_missing");
            assertThat(reply.header("WWW-Authenticate"))
                    .startsWith("Bearer ")
                    .contains(server.url() + Resources.METADATA_PATH)
                    .doesNotContain("error");
            assertThat(reply.header("Set-Cookie")).isNull();
        }
        assertThat(http.get("/api/me", "Authorization", "Bearer ").body()).contains("variable");
    }

    @Test
    void twoCredentialsAreABadRequest() {
        String header = with()[1];
        Http.Reply reply = http.get("/api/me", "Authorization", header, "Authorization", header);
        assertThat(reply.status()).isEqualTo(400);
        assertThat(reply.reason()).isEqualTo("request_invalid");
    }

    @Test
    void ordinaryErrorsStayWhatTheyAre() {
        String[] token = with("tokens:verify");
        assertThat(http.get("/nowhere", token).status()).isEqualTo(404);
        assertThat(http.get("/swagger-ui/index.html", token).status()).isEqualTo(404);
        assertThat(http.send("PUT", "/api/me", null, token).header("Allow")).isEqualTo("GET");
        assertThat(http.send("PUT", "/api/me", null, token).status()).isEqualTo(405);
        assertThat(http.form("/api/tokens/verify", Map.of("token", "x"), token).status())
                .isEqualTo(415);
        Http.Reply broken = http.get("/broken", token);
        assertThat(broken.status()).isEqualTo(500);
        assertThat(broken.body()).doesNotContain("internal detail");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {}                          | needs a member named token
            {"token":{}}                | member token
            {"token":"a","token":"b"}   | twice
            eyJhbGciOiJub25lIn0         | not valid JSON
            []                          | JSON object
            """)
    void badBodyIsNamed(String body, String detail) {
        Http.Reply reply = http.post("/api/tokens/verify", body, with("tokens:verify"));
        assertThat(reply.reason()).isEqualTo("request_invalid");
        assertThat(reply.body()).contains(detail).doesNotContain("eyJ");
    }

    @Test
    void everyLimitHasAClearRefusal() {
        String[] token = with("tokens:verify");
        assertThat(http.post("/api/tokens/verify", "{\"x\":" + "[".repeat(64), token)
                        .body())
                .contains("64 levels");
        assertThat(http.post("/api/tokens/verify", " ".repeat(65_537), token).status())
                .isEqualTo(413);
        String chunked =
                "POST /api/tokens/verify HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Type: application/json\r\n"
                        + "Transfer-Encoding: chunked\r\nAuthorization: " + token[1] + "\r\n\r\n10001\r\n"
                        + " ".repeat(65_537) + "\r\n0\r\n\r\n";
        assertThat(http.raw(chunked).status()).isEqualTo(413);
        assertThat(http.post("/upload", "x".repeat(102_400), token).body()).isEqualTo("102400");
        assertThat(http.get("/api/me", "X-Big", "x".repeat(65_537)).body()).contains("64 KiB");
    }

    @Test
    void preflightNeedsNoTokenAndRefusalsCarryCorsHeaders() {
        Http.Reply preflight = http.send(
                "OPTIONS",
                "/api/me",
                null,
                "Origin",
                APP,
                "Access-Control-Request-Method",
                "GET",
                "Access-Control-Request-Headers",
                "authorization");
        assertThat(preflight.status()).isEqualTo(200);
        assertThat(preflight.header("Access-Control-Allow-Headers")).isEqualTo("authorization");

        for (Http.Reply refusal : List.of(
                http.get("/api/me", "Origin", APP), http.get("/admin", "Origin", APP, "Authorization", with()[1]))) {
            assertThat(refusal.header("Access-Control-Allow-Origin")).isEqualTo(APP);
            assertThat(refusal.header("Access-Control-Expose-Headers")).contains("WWW-Authenticate");
        }
        assertThat(http.get("/api/me", "Origin", "https://other.example.com").header("Access-Control-Allow-Origin"))
                .isNull();
    }

    @Test
    void aHugeHostDoesNotBreakTheRefusal() {
        String host = "a".repeat(45_000);
        assertThat(http.get(
                                "/auth/forward",
                                "X-Forwarded-Method",
                                "GET",
                                "X-Forwarded-Uri",
                                "/a",
                                "X-Forwarded-Host",
                                host)
                        .reason())
                .isEqualTo("token_missing");
        assertThat(http.raw("GET /api/me HTTP/1.1\r\nHost: " + host + "\r\nConnection: close\r\n\r\n")
                        .status())
                .isIn(400, 401);
    }

    @Test
    void healthAndMetadataIgnoreAnyToken() {
        assertThat(http.get("/actuator/health/readiness", bearer("junk")).status())
                .isEqualTo(200);
        JsonNode metadata = http.get(Resources.METADATA_PATH, bearer("junk")).json();
        assertThat(metadata.get("resource").asString()).isEqualTo(server.url());
        assertThat(metadata.at("/authorization_servers/0").asString()).isEqualTo(okta.issuer());
        assertThat(metadata.get("scopes_supported").toString())
                .contains("orders:read")
                .doesNotContain("tokens:verify", "revocations:", "issuers:read", "metrics:read");
    }

    @Test
    void metricsNeedTheirScope() {
        server.me(okta.token().claim("exp", 5).sign());
        assertThat(http.get("/actuator/prometheus").status()).isEqualTo(401);
        assertThat(http.get("/actuator/prometheus", with()).header("WWW-Authenticate"))
                .contains("scope=\"metrics:read\"");
        assertThat(http.get("/actuator/prometheus", with("metrics:read")).body())
                .contains("tokengate_decisions_total{outcome=\"refused\",reason=\"token_expired\"} 1.0")
                .contains(
                        "tokengate_cache_requests_total{result=\"hit\"}",
                        "tokengate_keys_age_seconds{",
                        "tokengate_keys_fetches_total{");
    }

    @Test
    void logSaysWhyWithoutTokensForgedLinesOrFloods(CapturedOutput log) {
        String token = okta.token().claim("iss", "x\r\nFORGED\u2028\u001b[2J").sign();
        for (int i = 0; i < 150; i++) {
            http.get("/path/" + token, bearer(token));
        }
        http.raw("GET /api/me HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer " + token + "\u0001\r\n\r\n");
        server.clock().advance(Duration.ofSeconds(2));
        server.me(token);

        List<String> lines = log.getAll()
                .lines()
                .filter(line -> line.contains("reason=issuer_untrusted"))
                .toList();
        assertThat(lines).hasSizeBetween(50, 120).anyMatch(line -> line.contains("unlogged="));
        assertThat(lines.get(0)).contains("trusted: [" + okta.issuer(), "x\\u000d\\u000aFORGED\\u2028\\u001b");
        assertThat(log.getAll()).doesNotContain(token.split("\\.")[2], "\nFORGED");
    }
}
