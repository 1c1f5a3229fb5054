package dev.tokengate.gateway;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.SelfSigned;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ForwardAuthTest {
    private static final List<String> IDENTITY = List.of(
            "X-Auth-Subject", "X-Auth-User-Id", "X-Auth-Client", "X-Auth-Issuer", "X-Auth-Scopes", "X-Auth-Groups");

    private static final String RULES = """
            server.forward-headers-strategy: native
            tokengate.routes:
              - {path: /orders/**, methods: [OPTIONS], public: true}
              - {path: /orders/**, methods: [get], scopes: [orders:read]}
              - {path: /orders/**, scopes: [orders:read, orders:write]}
              - {path: /reports, any-scope: [a, b]}
              - {path: /admin, any-group: [Admins]}
              - {path: /café/*, scopes: [orders:read]}
              - {path: /socket, methods: [GET], scopes: [orders:read]}
              - {path: /tunnel, methods: [CONNECT], scopes: [orders:read]}
              - {path: "/the\\u0301", public: true}
              - {path: /site/**, host: Intranet.example.com}
              - {path: /site/**, public: true}
              - {path: /**, host: open.example.com, public: true}
            """;

    private static FakeOkta okta;
    private static TestServer server;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        okta = FakeOkta.start();
        Path rules = Files.writeString(folder.resolve("rules.yml"), RULES);
        server = TestServer.trusting(okta, "--spring.config.additional-location=" + rules)
                .awaitReady();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    /** In the shape that each gateway's documentation describes. */
    private static Http.Reply ask(
            Dialect dialect, String method, String host, String uri, String token, String... more) {
        String head = switch (dialect) {
            case FORWARD ->
                "GET /auth/forward HTTP/1.1\r\nHost: internal:8080\r\nX-Forwarded-Proto: https\r\nX-Forwarded-Method: %s\r\nX-Forwarded-Host: %s\r\nX-Forwarded-Uri: %s\r\n"
                        .formatted(method, host, uri);
            case INGRESS_NGINX ->
                "GET /auth/ingress-nginx HTTP/1.1\r\nHost: internal:8080\r\nX-Original-Method: %s\r\nX-Original-URL: https://%s%s\r\n"
                        .formatted(method, host, uri);
            case NGINX_GATEWAY ->
                "GET /auth/nginx-gateway HTTP/1.1\r\nHost: %s\r\nMethod: %s\r\nPath: %s\r\n"
                        .formatted(host, method, uri);
            case ENVOY -> "%s /auth/envoy%s HTTP/1.1\r\nHost: %s\r\nContent-Length: 0\r\n".formatted(method, uri, host);
        };
        String authorization = token == null ? "" : "Authorization: Bearer " + token + "\r\n";
        String extra = Stream.of(more).map(line -> line + "\r\n").collect(Collectors.joining());
        return server.http().raw(head + authorization + extra + "Connection: close\r\n\r\n");
    }

    private static Http.Reply forward(String uri, TokenBuilder token) {
        return ask(Dialect.FORWARD, "GET", "shop.example.com", uri, token.sign());
    }

    private static List<String> identity(Http.Reply reply) {
        assertThat(reply.status()).isEqualTo(200);
        assertThat(reply.body()).isEmpty();
        return IDENTITY.stream().map(reply::header).toList();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', nullValues = "none", textBlock = """
            GET     | shop.example.com           | /orders/7?next=/../a&b[]=1 | orders:read              | 200 | none
            HEAD    | shop.example.com           | /orders                    | orders:read              | 200 | none
            GET     | shop.example.com           | /orders/a%20b/100%25       | orders:read              | 200 | none
            get     | shop.example.com           | /orders/7                  | orders:read orders:write | 200 | none
            get     | open.example.com           | /socket                    | none                     | 401 | token_missing
            options | shop.example.com           | /orders/7                  | none                     | 401 | token_missing
            GET     | shop.example.com           | /th%C3%A9                  | none                     | 200 | none
            GET     | shop.example.com           | /the%CC%81                 | none                     | 200 | none
            GET     | shop.example.com           | /caf%C3%A9/1               | orders:read              | 200 | none
            POST    | shop.example.com           | /orders/7                  | orders:read              | 403 | scope_missing
            PURGE   | shop.example.com           | /orders/7                  | orders:read orders:write | 200 | none
            TRACE   | shop.example.com           | /orders/7                  | none                     | 401 | token_missing
            OPTIONS | shop.example.com           | /orders/7                  | none                     | 200 | none
            GET     | shop.example.com           | /reports                   | b                        | 200 | none
            GET     | shop.example.com           | /reports                   | c                        | 403 | scope_missing
            GET     | shop.example.com           | /admin                     | a                        | 403 | group_missing
            GET     | shop.example.com           | /other?/site/a             | a                        | 403 | route_denied
            GET     | shop.example.com           | /SITE/a                    | none                     | 403 | route_denied
            GET     | shop.example.com           | /site/a                    | none                     | 200 | none
            GET     | INTRANET.example.com.:8443 | /site/a                    | none                     | 401 | token_missing
            GET     | open.example.com           | /                          | none                     | 200 | none
            GET     | open.example.com           | /admin/                    | none                     | 401 | token_missing
            GET     | open.example.com           | /%41dmin                   | a                        | 403 | group_missing
            GET     | open.example.com           | /adm%C4%B1n                | none                     | 401 | token_missing
            GET     | open.example.com           | /CAFE%CC%81/1              | none                     | 401 | token_missing
            GET     | open.example.com           | /caf%C3%A9/                | none                     | 401 | token_missing
            """)
    void everyDialectDecidesAlike(String method, String host, String uri, String scopes, int status, String reason) {
        String token =
                scopes == null ? null : okta.token().scopes(scopes.split(" ")).sign();
        for (Dialect dialect : Dialect.values()) {
            Http.Reply reply = ask(dialect, method, host, uri, token);
            assertThat(reply.status()).as(dialect.name()).isEqualTo(status);
            assertThat(reply.header("X-Auth-Reason")).isEqualTo(reason);
            assertThat(reply.headers("Cache-Control")).containsExactly("no-store");
            assertThat(reply.header("X-Auth-Subject") != null).isEqualTo(status == 200);
        }
    }

    /** A WebSocket over HTTP/2 or HTTP/3 begins with CONNECT, which Caddy passes on as GET. */
    @ParameterizedTest
    @CsvSource(nullValues = "none", textBlock = """
            CONNECT, /socket, a,           scope_missing
            connect, /socket, a,           scope_missing
            CONNECT, /tunnel, a,           scope_missing
            CONNECT, /socket, orders:read, none
            """)
    void connectMeetsItsOwnRuleAndTheRuleForGet(String method, String uri, String scope, String reason) {
        String token = okta.token().scopes(scope).sign();
        Http.Reply reply = ask(Dialect.FORWARD, method, "open.example.com", uri, token);

        assertThat(reply.reason()).isEqualTo(reason);
        assertThat(reply.status()).isEqualTo(reason == null ? 200 : 403);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/site/../admin",
                "/site/./a",
                "/site/..",
                "/site/%2e%2E/admin",
                "/site/.%2e/admin",
                "/site/..%20/admin",
                "/site/a%2fb",
                "/site/a%5Cb",
                "/site//a",
                "//admin",
                "/site/a;x=1",
                "/site/..;/admin",
                "/site/a%3bx",
                "/site/a%23b",
                "/site/a%3Fb",
                "/site/%252e%252e/admin",
                "/site/%25u002e",
                "/site/a%0Ab",
                "/site/a%7F",
                "/../../actuator/health/liveness"
            })
    void ambiguousPathIsRefusedEvenOnAPublicRoute(String uri) {
        for (Dialect dialect : Dialect.values()) {
            assertThat(ask(dialect, "GET", "open.example.com", uri, null).reason())
                    .as(dialect.name())
                    .isEqualTo("path_ambiguous");
        }
    }

    /** In a request line, which is how Envoy would send them, Tomcat refuses these before any rule sees them. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "/site/a\\b",
                "/site/a#b",
                "/site/a%00",
                "/site/%zz",
                "/site/a%",
                "/site/%c0%ae",
                "/site/a b",
                "/site/a\tb"
            })
    void malformedPathIsRefusedEverywhere(String uri) {
        assertThat(ask(Dialect.FORWARD, "GET", "open.example.com", uri, null).reason())
                .isEqualTo("path_ambiguous");
        assertThat(ask(Dialect.ENVOY, "GET", "open.example.com", uri, null).status())
                .isIn(400, 403);
    }

    @Test
    void eachRouteIgnoresTheOtherFamiliesOfHeaders() {
        String[] forwarded = {
            "X-Forwarded-Method: GET", "X-Forwarded-Uri: /site/a", "X-Forwarded-Host: open.example.com"
        };
        String[] original = {"X-Original-Method: GET", "X-Original-URL: https://open.example.com/site/a"};

        assertThat(ask(Dialect.FORWARD, "GET", "shop", "/admin", null, original).status())
                .isEqualTo(401);
        assertThat(ask(Dialect.INGRESS_NGINX, "GET", "shop", "/admin", null, forwarded)
                        .status())
                .isEqualTo(401);
        assertThat(ask(Dialect.ENVOY, "GET", "intranet.example.com", "/site/a", null, forwarded)
                        .status())
                .isEqualTo(401);
    }

    @Test
    void missingRepeatedOrMalformedHeadersAreABadRequest() {
        assertThat(List.of(
                        server.http().get("/auth/forward"),
                        server.http().get("/auth/forward", "X-Forwarded-Uri", "/site/a"),
                        server.http()
                                .get("/auth/ingress-nginx", "X-Original-Method", "GET", "X-Original-URL", "/site/a"),
                        ask(Dialect.FORWARD, "GET", "shop", "/site/a", null, "X-Forwarded-Uri: /admin"),
                        ask(Dialect.FORWARD, "GET, POST", "shop", "/site/a", null),
                        ask(Dialect.FORWARD, "GET", "open.example.com, intranet.example.com", "/site/a", null),
                        ask(Dialect.INGRESS_NGINX, "GET", "open.example.com:1@intranet.example.com", "/site/a", null),
                        ask(Dialect.INGRESS_NGINX, "GET", "open.example.com?", "/admin", null)))
                .allSatisfy(reply -> assertThat(reply.reason()).isEqualTo("request_invalid"));
    }

    @Test
    void noCertificateHeaderIsReadUnlessOneIsNamed() {
        SelfSigned client = SelfSigned.create();
        String token = okta.token()
                .claim("cnf", Map.of("x5t#S256", client.thumbprint()))
                .sign();
        String base64 = client.pem().replaceAll("-----[A-Z ]+-----|\\s", "");
        String[] headers = {"Client-Cert: :" + base64 + ":", "X-Forwarded-Tls-Client-Cert: " + base64};

        assertThat(ask(Dialect.FORWARD, "GET", "shop", "/orders", token, headers)
                        .reason())
                .isEqualTo("proof_required");
    }

    @Test
    void withoutAHostNoHostRuleIsSkipped() {
        assertThat(server.http()
                        .get("/auth/forward", "X-Forwarded-Method", "GET", "X-Forwarded-Uri", "/site/a")
                        .status())
                .isEqualTo(401);
    }

    @Test
    void identityHeadersAreAllThereAndStayText() {
        assertThat(identity(forward("/orders", okta.token())))
                .containsExactly(
                        FakeOkta.SUBJECT, FakeOkta.USER_ID, FakeOkta.CLIENT_ID, okta.issuer(), "orders:read", "-");

        TokenBuilder odd = okta.token()
                .claim("sub", "zoë\r\nX-Admin: 100%")
                .claim("uid", "-")
                .without("cid")
                .scopes("orders:read", "a b")
                .claim("groups", List.of("Sales, EMEA", " Admins", ""));
        assertThat(identity(forward("/orders", odd)))
                .containsExactly(
                        "zo%C3%AB%0D%0AX-Admin: 100%25",
                        "%2D", "-", okta.issuer(), "orders:read a%20b", "Sales%2C EMEA,%20Admins");
    }

    @Test
    void publicRouteNamesAGoodCallerAndNoOther() {
        assertThat(identity(forward("/site/a", okta.token()))).startsWith(FakeOkta.SUBJECT);
        assertThat(identity(forward("/site/a", okta.token().claim("exp", 5)))).containsOnly("-");
    }

    @Test
    void longGroupListIsWholeOrRefused() {
        List<String> groups = IntStream.range(0, 300)
                .mapToObj(i -> "Engineering department, building " + i)
                .toList();
        assertThat(forward("/orders", okta.token().claim("groups", groups))
                        .header("X-Auth-Groups")
                        .split(","))
                .hasSize(300);

        TokenBuilder atTheLimit = okta.token().claim("groups", List.of("é".repeat(5400)));
        assertThat(forward("/orders", atTheLimit).header("X-Auth-Groups")).hasSize(32_400);
        assertThat(forward("/orders", okta.token().claim("groups", List.of("é".repeat(5500))))
                        .reason())
                .isEqualTo("token_too_large");
    }

    @Test
    void challengeNamesThePublicHost() {
        assertThat(forward("/orders", okta.token().scopes()).header("WWW-Authenticate"))
                .contains("scope=\"orders:read\"", "resource_metadata=\"https://shop.example.com/.well-known/");
    }

    @Test
    void whatTomcatNowLetsThroughStillCannotReachTheApi() {
        String[] token = bearer(okta.token().sign());
        assertThat(server.http().get("/api%2Fme", token).status()).isEqualTo(400);
        assertThat(server.http().get("/api%5Cme", token).status()).isEqualTo(400);
        assertThat(server.http().send("TRACE", "/api/me", null, token).status()).isEqualTo(400);
    }

    @Test
    void inspectorIsOffByDefaultAndLikeAnyUnknownRoute() {
        Http http = server.http();
        for (String[] headers : List.of(new String[0], bearer(okta.token().sign()))) {
            Http.Reply unknown = http.get("/nowhere", headers);
            Stream<Http.Reply> files = Stream.of("", "/page.css", "/page.js", "/icon.svg")
                    .map(file -> http.get("/inspector" + file, headers));
            Http.Reply check = http.post("/inspector/check", "{\"token\":\"abc\"}", headers);

            assertThat(unknown.status()).isIn(401, 404);
            assertThat(Stream.concat(files, Stream.of(check)))
                    .allSatisfy(reply -> assertThat(reply.body()).isEqualTo(unknown.body()));
        }
    }
}
