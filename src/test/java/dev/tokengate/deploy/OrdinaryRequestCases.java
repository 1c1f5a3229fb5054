package dev.tokengate.deploy;

import static dev.tokengate.testing.Http.bearer;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.TokenBuilder;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What an honest client meets, as one table of cases for every gateway. */
abstract class OrdinaryRequestCases extends BehindGateways {
    @EachGateway
    void allowedRequestArrivesWholeAndWithItsCaller(Gateway gateway) {
        String token = okta.token()
                .scopes("orders:read", "orders:write")
                .claim("email", "zoë@example.com")
                .claim("groups", List.of("Sales, Köln", "{env.HOME} $host"))
                .sign();

        Http.Reply reply = gateway.http().post("/orders/7?gift=1", "{\"count\": 2}", bearer(token));

        assertThat(reply.status()).isEqualTo(200);
        assertThat(reply.header("X-Auth-Subject")).isNull();
        Request request = received();
        assertThat(request.method() + " " + request.target() + " " + request.body())
                .isEqualTo("POST /orders/7?gift=1 {\"count\": 2}");
        assertThat(request.header("Host")).isEqualTo(gateway.host());
        assertThat(Samples.IDENTITY.stream().map(request::header))
                .containsExactly(
                        FakeOkta.SUBJECT,
                        FakeOkta.USER_ID,
                        FakeOkta.CLIENT_ID,
                        okta.issuer(),
                        "orders:read orders:write",
                        "Sales%2C K%C3%B6ln,{env.HOME} $host");
        assertThat(request.header(Samples.EMAIL)).isEqualTo("zo%C3%AB@example.com");
    }

    @EachGateway
    void encodedPathsAndQueriesArriveAsTheyWereSent(Gateway gateway) {
        for (String target :
                List.of("/orders/caf%C3%A9%20au%20lait", "/orders/a+b/", "/orders?ids[]=1&next=/../a%2Fb")) {
            assertThat(gateway.raw("GET", target, reader()).status()).as(target).isEqualTo(200);
            assertThat(RECEIVED.remove(0).target()).hasToString(target);
        }
    }

    @EachGateway
    void publicRouteAndPreflightPassAsAnonymous(Gateway gateway) {
        assertThat(gateway.http().get("/status", bearer("junk")).status()).isEqualTo(200);
        assertThat(gateway.raw(
                                "OPTIONS",
                                "/orders/7",
                                "Origin: https://app.example.com",
                                "Access-Control-Request-Method: PUT")
                        .status())
                .isEqualTo(200);

        assertThat(RECEIVED)
                .hasSize(2)
                .allSatisfy(request -> assertThat(Samples.IDENTITY.stream().map(request::header))
                        .containsOnly("-"));
    }

    @EachGateway
    void badTokensGet401WithOneChallenge(Gateway gateway) {
        Http.Reply missing = gateway.http().get("/orders/page.html");
        assertRefused(missing, 401, "token_missing");
        assertThat(missing.headers("WWW-Authenticate"))
                .singleElement()
                .asString()
                .startsWith("Bearer ")
                .doesNotContain("error=");

        Map<String, String> tokens = Map.of(
                "token_malformed", "junk",
                "token_too_large", "a".repeat(32 * 1024 + 1),
                "token_expired",
                        okta.token()
                                .claim("iat", Instant.now().minusSeconds(900))
                                .claim("exp", Instant.now().minusSeconds(600))
                                .sign(),
                "algorithm_not_allowed", okta.token().secret(new byte[32]).sign(),
                "audience_mismatch", okta.token().claim("aud", "other").sign());
        tokens.forEach((reason, token) -> {
            Http.Reply reply = gateway.http().post("/orders", "{}", bearer(token));
            assertRefused(reply, 401, reason);
            assertThat(reply.headers("WWW-Authenticate"))
                    .singleElement()
                    .asString()
                    .contains("error=\"invalid_token\"");
        });
    }

    @EachGateway
    void missingRightsGet403(Gateway gateway) {
        Http.Reply scope = gateway.raw("DELETE", "/orders/7", reader());
        assertRefused(scope, 403, "scope_missing");
        assertThat(scope.headers("WWW-Authenticate"))
                .singleElement()
                .asString()
                .contains("error=\"insufficient_scope\"", "scope=\"orders:write\"");

        assertRefused(gateway.raw("GET", "/admin/users", reader()), 403, "group_missing");
        assertRefused(gateway.raw("GET", "/elsewhere", reader()), 403, "route_denied");
    }

    @EachGateway
    void pageOfAnAllowedOriginCanReadARefusal(Gateway gateway) {
        String origin = "Origin: " + PAGE;
        for (Http.Reply reply : List.of(
                gateway.raw("GET", "/orders", origin),
                gateway.raw("DELETE", "/orders/7", origin, reader()),
                gateway.raw(
                        "GET",
                        "/orders",
                        origin,
                        "Authorization: Bearer " + brokenOkta.token().sign()))) {
            assertThat(reply.headers("Access-Control-Allow-Origin"))
                    .as("%s", reply)
                    .containsExactly(PAGE);
            assertThat(reply.header("Access-Control-Allow-Credentials")).isEqualTo("true");
            assertThat(reply.header("Access-Control-Expose-Headers")).containsIgnoringCase("WWW-Authenticate");
            assertThat(reply.header("Cache-Control")).contains("no-store");
        }

        Http.Reply stranger = gateway.raw("GET", "/orders", "Origin: https://other.example");
        assertRefused(stranger, 401, "token_missing");
        assertThat(stranger.header("Access-Control-Allow-Origin")).isNull();
    }

    @EachGateway
    void challengeLeadsToTheDocumentOfItsResource(Gateway gateway) {
        Function<String, Http.Reply> get =
                path -> gateway.http().raw("GET " + path + " HTTP/1.1\r\nHost: api.example.com\r\n\r\n");

        assertThat(get.apply("/mcp").header("WWW-Authenticate"))
                .contains("\"https://api.example.com" + Gateway.METADATA + "/mcp\"", "scope=\"tools:read\"");
        Http.Reply document = get.apply(Gateway.METADATA + "/mcp");
        assertThat(document.json().path("resource").stringValue()).isEqualTo("https://api.example.com/mcp");
        assertThat(Samples.strings(document.json().path("scopes_supported"))).containsExactly("tools:read");
    }

    @EachGateway
    void twoCredentialsGet400(Gateway gateway) {
        assertThat(gateway.raw("GET", "/orders", reader(), reader()).status()).isEqualTo(400);
        assertThat(RECEIVED).isEmpty();
    }

    @EachGateway
    void issuerOutageGets503(Gateway gateway) {
        Http.Reply reply =
                gateway.http().get("/orders", bearer(brokenOkta.token().sign()));

        assertRefused(reply, 503, "issuer_unavailable");
        assertThat(reply.headers("Retry-After")).containsExactly("5");
        assertThat(reply.headers("WWW-Authenticate")).isEmpty();
    }

    @EachGateway
    void refusalOfTheBackendIsLeftAlone(Gateway gateway) {
        assertThat(gateway.raw("GET", "/orders/locked", reader()).body()).isEqualTo("{\"from\":\"backend\"}");
    }

    @EachGateway
    void threeHundredGroupsAndTheLargestTokenPass(Gateway gateway) {
        List<String> groups = IntStream.range(0, 300)
                .mapToObj(i -> "%03d-".formatted(i) + "g".repeat(72))
                .toList();
        String token = okta.token().claim("groups", groups).sign();
        assertThat(token.length()).isBetween(31 * 1024, 32 * 1024);

        assertThat(gateway.http().get("/profile", bearer(token)).status()).isEqualTo(200);
        assertThat(received().header("X-Auth-Groups")).isEqualTo(String.join(",", groups));
    }

    @EachGateway
    void identityHeadersPassUpToTheirLimit(Gateway gateway) {
        // Each of these letters is six characters once it is encoded.
        String fits = okta.token().claim("groups", List.of("é".repeat(5350))).sign();
        String tooLarge =
                okta.token().claim("groups", List.of("é".repeat(5500))).sign();

        assertRefused(gateway.http().get("/profile", bearer(tooLarge)), 401, "token_too_large");
        assertThat(gateway.http().get("/profile", bearer(fits)).status()).isEqualTo(200);
        assertThat(received().header("X-Auth-Groups")).hasSize(6 * 5350);
    }

    @EachGateway
    void proofHasToNameTheUrlThatTheClientUsed(Gateway gateway) throws Exception {
        ECKey key = new ECKeyGenerator(Curve.P_256).generate();
        String token = okta.token()
                .claim("cnf", Map.of("jkt", key.computeThumbprint().toString()))
                .sign();
        String hash = Base64URL.encode(MessageDigest.getInstance("SHA-256").digest(token.getBytes(US_ASCII)))
                .toString();
        Function<String, Http.Reply> withProofFor = origin -> gateway.raw(
                "PUT",
                "/profile",
                "Authorization: DPoP " + token,
                "X-Forwarded-Proto: https",
                "DPoP: "
                        + TokenBuilder.of(key)
                                .header("typ", "dpop+jwt")
                                .header("jwk", key.toPublicJWK().toJSONObject())
                                .claim("jti", UUID.randomUUID().toString())
                                .claim("iat", tokengate.clock().instant())
                                .claim("htm", "PUT")
                                .claim("htu", origin + "/profile")
                                .claim("ath", hash)
                                .sign());

        assertRefused(withProofFor.apply("http://127.0.0.1"), 401, "proof_invalid");
        if (gateway.tellsScheme()) {
            assertRefused(withProofFor.apply("https://" + gateway.host()), 401, "proof_invalid");
        }
        assertThat(withProofFor.apply(gateway.url()).status()).isEqualTo(200);
    }

    @EachGateway
    void cookieNeedsItsCsrfHeaderToWrite(Gateway gateway) {
        Map<String, String> cookies = sessionCookies();
        String cookie = "Cookie: __Host-access_token=" + cookies.get("__Host-access_token") + "; XSRF-TOKEN="
                + cookies.get("XSRF-TOKEN");

        assertRefused(gateway.raw("PUT", "/profile", cookie), 403, "csrf_failed");
        gateway.raw("PUT", "/profile", cookie, "X-XSRF-TOKEN: " + cookies.get("XSRF-TOKEN"));
        assertThat(received().header("X-Auth-Subject")).isEqualTo(FakeOkta.SUBJECT);
    }

    @EachGateway
    void cookieOpensAWebSocketOnlyFromItsOwnOrAnAllowedOrigin(Gateway gateway) {
        String cookie = "Cookie: __Host-access_token=" + sessionCookies().get("__Host-access_token");
        Function<String, Http.Reply> from = origin -> gateway.raw(
                "GET",
                "/profile",
                cookie,
                "Origin: " + origin,
                "Connection: Upgrade",
                "Upgrade: websocket",
                "Sec-WebSocket-Version: 13",
                "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==");

        assertRefused(from.apply("https://other.example"), 403, "csrf_failed");
        assertRefused(from.apply("null"), 403, "csrf_failed");
        from.apply(PAGE);
        from.apply(gateway.tellsScheme() ? gateway.url() : "https://" + gateway.host());
        assertThat(RECEIVED).extracting(request -> request.header("Upgrade")).containsExactly("websocket", "websocket");
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("realGateways")
    void checksShareConnections(Gateway gateway) {
        String mark = "again-" + gateway.port();
        for (int i = 0; i < 10; i++) {
            gateway.raw("GET", "/status?" + mark);
        }

        // Tomcat may close one on the way, after its hundredth request.
        assertThat(checksOf(mark, 10).stream().map(line -> line.split(" ")[0]).distinct())
                .hasSizeLessThanOrEqualTo(2);
    }

    private static Map<String, String> sessionCookies() {
        return tokengate.http().post("/api/session", "", bearer(okta.token().sign())).headers("Set-Cookie").stream()
                .map(cookie -> cookie.split("[=;]"))
                .collect(Collectors.toMap(parts -> parts[0], parts -> parts[1]));
    }
}
