package dev.tokengate.gateway;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.refusal.Decisions;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import dev.tokengate.token.Reason;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** What real gateways and their clients need beyond a plain request. */
@ExtendWith(OutputCaptureExtension.class)
class GatewayFeaturesTest {
    private static final String SETTINGS = """
            tokengate:
              cookie.enabled: true
              cors.allowed-origins: [https://app.example.com]
              gateway.claim-headers:
                - {header: X-Auth-Email, claim: email}
                - {header: Remote-Roles, claim: 'access."my.app".roles'}
              routes:
                - {path: /, public: true}
                - {path: /packages/private/**, scopes: [private]}
                - {path: /packages/**, encoded-slashes: true}
                - {path: '/only/{name}', encoded-slashes: true}
                - id: tenant
                  path: /tenants/{tenant}/**
                  encoded-slashes: true
                  require-claims: [{name: org_id, any-of: ['{tenant}', operator]}]
                - {id: orders, path: /orders/**, scopes: [orders:read]}
                - {path: /*/*/1}
            """;

    private static FakeOkta okta;
    private static TestServer server;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        okta = FakeOkta.start();
        Path settings = Files.writeString(folder.resolve("settings.yml"), SETTINGS);
        server = TestServer.trusting(okta, "--spring.config.additional-location=" + settings)
                .awaitReady();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    private static Http.Reply ask(String uri, TokenBuilder token, String... lines) {
        String authorization = token == null ? "" : "Authorization: Bearer " + token.sign() + "\r\n";
        return server.http()
                .raw(
                        "GET /auth/forward HTTP/1.1\r\nHost: internal\r\nX-Forwarded-Method: GET\r\nX-Forwarded-Host: shop.example.com\r\nX-Forwarded-Uri: "
                                + uri + "\r\n" + authorization
                                + Stream.of(lines).map(line -> line + "\r\n").collect(Collectors.joining()) + "\r\n");
    }

    private static String answer(Http.Reply reply) {
        return reply.status() == 200 ? "allowed" : reply.reason();
    }

    @Test
    void gatewayThatAppendsNoPathIsNotCheckedAsTheRoot() {
        assertThat(server.http().get("/auth/envoy/").status()).isEqualTo(200);
        assertThat(List.of(
                        server.http().get("/auth/envoy"),
                        server.http().get("/auth/envoy?a=/"),
                        server.http().get("/auth/envoy/", "Method", "DELETE", "Path", "/orders/7"),
                        server.http().get("/auth/nginx-gateway", "Method", "GET")))
                .allSatisfy(reply -> {
                    assertThat(reply.status() + " " + reply.reason()).isEqualTo("400 request_invalid");
                    assertThat(reply.header("Cache-Control")).isEqualTo("no-store");
                });
    }

    @ParameterizedTest
    @CsvSource(nullValues = "none", textBlock = """
            wss,   Sec-WebSocket-Key: a,      https://shop.example.com,          allowed
            https, Upgrade: WebSocket,        https://SHOP.example.com:443,      allowed
            http,  Sec-WebSocket-Key: a,      https://shop.example.com,          allowed
            ws,    Sec-WebSocket-Key: a,      http://shop.example.com,           allowed
            https, Sec-WebSocket-Key: a,      https://app.example.com,           allowed
            https, Accept: text/html,         https://blog.example.com,          allowed
            https, Sec-WebSocket-Key: a,      https://blog.example.com,          csrf_failed
            https, Sec-WebSocket-Version: 13, https://shop.example.com:8443,     csrf_failed
            https, Upgrade: websocket,        https://shop.example.com.other.io, csrf_failed
            wss,   Sec-WebSocket-Key: a,      http://shop.example.com,           csrf_failed
            https, Sec-WebSocket-Key: a,      null,                              csrf_failed
            https, Sec-WebSocket-Key: a,      none,                              csrf_failed
            """)
    void cookieOpensAWebSocketOnlyFromAKnownOrigin(String scheme, String mark, String origin, String expected) {
        String from = origin == null ? "Accept: */*" : "Origin: " + origin;
        String cookie = "Cookie: __Host-access_token=" + okta.token().sign();

        assertThat(answer(ask("/orders", null, "X-Forwarded-Proto: " + scheme, mark, from, cookie)))
                .isEqualTo(expected);
        assertThat(answer(ask("/orders", okta.token(), mark, from))).isEqualTo("allowed");
    }

    @Test
    void webSocketSchemesReadAsHttp() {
        assertThat(ask("/orders", null, "X-Forwarded-Proto: WSS").header("WWW-Authenticate"))
                .contains("\"https://shop.example.com/");
        assertThat(ask("/orders", null, "X-Forwarded-Proto: ws").header("WWW-Authenticate"))
                .contains("\"http://shop.example.com/");
    }

    @Test
    void pageOfAnAllowedOriginCanReadARefusal() {
        Http.Reply reply = ask("/orders", null, "Origin: https://app.example.com");

        assertThat(reply.header("Access-Control-Allow-Origin")).isEqualTo("https://app.example.com");
        assertThat(reply.header("Access-Control-Allow-Credentials")).isEqualTo("true");
        assertThat(reply.header("Access-Control-Expose-Headers")).contains("WWW-Authenticate", "X-Auth-Reason");
        assertThat(ask("/orders", null, "Origin: https://blog.example.com").header("Access-Control-Allow-Origin"))
                .isNull();
    }

    @Test
    void claimHeadersAreAlwaysSentAndStayText() {
        TokenBuilder token = okta.token()
                .claim("email", "zoë@example.com\r\nX: 1")
                .claim("access", Map.of("my.app", Map.of("roles", List.of("a,b", 7, true))));

        assertThat(ask("/orders", token).header("X-Auth-Email")).isEqualTo("zo%C3%AB@example.com%0D%0AX: 1");
        assertThat(ask("/orders", token).header("Remote-Roles")).isEqualTo("a%2Cb,7,true");
        assertThat(ask("/orders", okta.token()).header("Remote-Roles")).isEqualTo("-");
        assertThat(ask("/", null).header("X-Auth-Email")).isEqualTo("-");
        assertThat(ask("/orders", okta.token().claim("email", "é".repeat(5500))).reason())
                .isEqualTo("token_too_large");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Content-Length: 5", "Transfer-Encoding: chunked"})
    void announcedBodyEndsTheConnection(String announcement) {
        assertThat(ask("/", null, announcement).header("Connection")).isEqualTo("close");
        assertThat(ask("/orders", null, announcement).header("Connection")).isEqualTo("close");
        assertThat(ask("/", null, "Content-Length: 0").header("Connection")).isNull();
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            /packages/@scope%2Fname,   allowed
            /packages/@scope%2fname/1, allowed
            /packages/private%2Fname,  scope_missing
            /packages/PRIVATE%2F,      scope_missing
            /packages/..%2Forders,     path_ambiguous
            /packages/a%2F%2Fb,        path_ambiguous
            /packages/a%252Fb,         path_ambiguous
            /packages%2Fa,             path_ambiguous
            /packages/private/a%2Fb,   path_ambiguous
            /only/a%2Fb,               path_ambiguous
            /orders/a%2Fb,             path_ambiguous
            """)
    void encodedSlashPassesOnlyWhereBothReadingsDo(String uri, String expected) {
        assertThat(answer(ask(uri, okta.token()))).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(nullValues = "none", textBlock = """
            /tenants/acme/orders,      acme,     allowed
            /tenants/%61cme,           acme,     allowed
            /tenants/caf%C3%A9/1,      café,     allowed
            /tenants/acme/a%2Fb,       acme,     allowed
            /tenants/other/1,          operator, allowed
            /TENANTS/acme/1,           acme,     allowed
            /tenants/other/1,          acme,     claim_mismatch
            /TENANTS/other/1,          acme,     claim_mismatch
            /tenants/ACME/1,           acme,     claim_mismatch
            /TENANTS/CAF%C3%89/1,      café,     claim_mismatch
            /tenants/acme%20/1,        acme,     claim_mismatch
            /tenants/%61cme/1,         %61cme,   claim_mismatch
            /tenants/acme%2Fother/1,   acme,     claim_mismatch
            /tenants/other%2Fx/1,      other/x,  claim_mismatch
            /tenants/other/1,          {tenant}, claim_mismatch
            /tenants/acme/1,           none,     claim_mismatch
            /tenants/acme%2F..%2Fb/1,  acme,     path_ambiguous
            /tenants/%2561cme/1,       acme,     path_ambiguous
            """)
    void tenantsTokenStaysOnItsOwnPath(String uri, String tenant, String expected) {
        assertThat(answer(ask(uri, okta.token().claim("org_id", tenant)))).isEqualTo(expected);
    }

    @Test
    void timerAndNamedRulesAreMetrics() {
        ask("/orders", okta.token());
        ask("/orders", null);

        assertThat(server.http()
                        .get(
                                "/actuator/prometheus",
                                bearer(okta.token().scopes("metrics:read").sign()))
                        .body())
                .containsPattern("tokengate_gateway_seconds_count [1-9]")
                .contains("tokengate_gateway_seconds_sum", "tokengate_audit_dropped_total")
                .containsPattern("tokengate_rule_decisions_total\\{outcome=\"allowed\",rule=\"orders\"} [1-9]")
                .containsPattern("tokengate_rule_decisions_total\\{outcome=\"refused\",rule=\"orders\"} [1-9]");
    }

    @ParameterizedTest
    @CsvSource({"400, application/json, 1", "413, application/json, 70000", "415, text/plain, 1"})
    void badBodyIsARefusalLikeAnyOther(int status, String type, int length, CapturedOutput log) {
        long before = server.bean(Decisions.class).count(Reason.REQUEST_INVALID);
        Http.Reply reply = server.http()
                .post(
                        "/api/tokens/verify",
                        "{".repeat(length),
                        "Content-Type",
                        type,
                        "Authorization",
                        "Bearer " + okta.token().scopes("tokens:verify").sign());

        assertThat(reply.status() + " " + reply.reason()).isEqualTo(status + " request_invalid");
        assertThat(reply.header("X-Auth-Reason")).isEqualTo("request_invalid");
        assertThat(server.bean(Decisions.class).count(Reason.REQUEST_INVALID)).isEqualTo(before + 1);
        assertThat(log.getAll()).contains("reason=request_invalid request=\"POST /api/tokens/verify\"");
    }
}
