package dev.tokengate.deploy;

import static dev.tokengate.testing.Http.bearer;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.io.IOException;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Client, real gateway, Tokengate and backend, with the samples and the rules from deploy/. */
@Tag("real")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class GatewaysIT {
    private static final List<Request> RECEIVED = new CopyOnWriteArrayList<>();
    private static final List<Gateway> GATEWAYS = new ArrayList<>();

    @TempDir
    static Path folder;

    private static FakeOkta okta;
    private static FakeOkta brokenOkta;
    private static TestServer tokengate;
    private static LoopbackServer backend;

    @Target(ElementType.METHOD)
    @Retention(RetentionPolicy.RUNTIME)
    @ParameterizedTest(autoCloseArguments = false)
    @FieldSource("GATEWAYS")
    @interface EachGateway {}

    @BeforeAll
    static void start() throws IOException {
        okta = FakeOkta.start();
        brokenOkta = FakeOkta.start();
        brokenOkta.fault(FakeOkta.Fault.SERVER_ERROR);
        tokengate = TestServer.trusting(
                        okta,
                        Samples.asSettings("routes.yml"),
                        "--tokengate.extra-issuers[0].issuer-uri=" + brokenOkta.issuer(),
                        "--tokengate.cookie.enabled=true",
                        "--server.tomcat.accesslog.enabled=true",
                        "--server.tomcat.accesslog.buffered=false",
                        "--server.tomcat.accesslog.rotate=false",
                        "--server.tomcat.accesslog.directory=" + folder,
                        "--server.tomcat.accesslog.pattern=%{remote}p %{X-Forwarded-Uri}i %{X-Forwarded-Proto}i"
                                + " %{X-Forwarded-Host}i")
                .awaitReady();
        backend = new LoopbackServer(null, request -> {
            RECEIVED.add(request);
            return request.path().equals("/orders/locked")
                    ? Response.json(403, Map.of("from", "backend"))
                    : Response.empty(200);
        });
        GATEWAYS.add(Gateway.nginx(folder.resolve("nginx"), tokengate.url(), backend.url()));
        GATEWAYS.add(Gateway.caddy(folder.resolve("caddy"), tokengate.url(), backend.url()));
        GATEWAYS.add(Gateway.ingressSnippets(folder.resolve("ingress"), tokengate.url(), backend.url()));
    }

    @AfterAll
    static void stop() {
        GATEWAYS.forEach(Gateway::close);
        backend.close();
        tokengate.close();
        brokenOkta.close();
        okta.close();
    }

    @BeforeEach
    void forgetRequests() {
        RECEIVED.clear();
    }

    static List<Gateway> nginxAndCaddy() {
        return GATEWAYS.subList(0, 2);
    }

    @EachGateway
    void allowedRequestArrivesWholeAndWithItsCaller(Gateway gateway) {
        String token = okta.token()
                .scopes("orders:read", "orders:write")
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
    void forgedHeadersNeverArrive(Gateway gateway) {
        Stream<String> aliases = Samples.IDENTITY.stream()
                .flatMap(name -> Stream.of(
                        name,
                        name.toLowerCase(Locale.ROOT),
                        name.replace('-', '_'),
                        name.replace('-', '.'),
                        name.replaceFirst("-", "_")));
        String[] forged = Stream.of(
                        aliases, Samples.OVERRIDES.stream(), Stream.of("X-Forwarded-Host", "X-Forwarded-Proto"))
                .flatMap(names -> names)
                .map(name -> name + ": forged")
                .toArray(String[]::new);

        assertThat(gateway.raw("GET", "/status", forged).status()).isEqualTo(200);

        assertThat(received().headers().toString()).doesNotContain("forged");
        assertThat(Samples.IDENTITY)
                .allSatisfy(name -> assertThat(received().headers().get(name)).containsExactly("-"));
    }

    @EachGateway
    void forgedHeadersDoNotChangeWhatIsJudged(Gateway gateway) {
        Http.Reply reply = gateway.raw(
                "DELETE",
                "/admin/users",
                "X-Forwarded-Method: OPTIONS",
                "X-Forwarded-Uri: /status",
                "X-Original-Method: OPTIONS",
                "X-Original-URL: http://" + gateway.host() + "/status",
                "X-HTTP-Method-Override: OPTIONS");

        assertRefused(reply, 401, "token_missing");
    }

    @EachGateway
    void connectionHeaderCannotDropTheCaller(Gateway gateway) {
        gateway.raw(
                "GET", "/orders", reader(), "Connection: keep-alive", "Connection: X-Auth-Subject, X-Forwarded-Host");

        assertThat(received().header("X-Auth-Subject")).isEqualTo(FakeOkta.SUBJECT);
    }

    @EachGateway
    void ambiguousPathsNeverArrive(Gateway gateway) {
        for (String target : List.of(
                "/orders/../admin/users",
                "/orders/%2e%2E/admin/users",
                "/orders/..;/admin/users",
                "/orders/..%2fadmin/users",
                "/orders/..%5cadmin/users",
                "/orders/%252e%252e/admin/users",
                "/admin/../orders",
                "/orders//7",
                "/orders/7;a=b",
                "/orders/7%0a")) {
            assertRefused(gateway.raw("GET", target, reader()), 403, "path_ambiguous");
        }
    }

    @EachGateway
    void hostHeaderCannotDifferFromTheHostThatWasRouted(Gateway gateway) {
        Http.Reply reply = gateway.raw("GET", "http://routed.example/status?host-" + gateway.port());

        if (nginxAndCaddy().contains(gateway)) {
            assertThat(received().header("Host")).startsWith("routed.example");
            assertThat(checksOf("host-" + gateway.port(), 1).get(0)).contains(" http routed.example");
        } else {
            assertThat(reply.status()).isEqualTo(400);
            assertThat(RECEIVED).isEmpty();
        }
    }

    @EachGateway
    void onlyTheMetadataOfTokengateIsReachable(Gateway gateway) {
        assertThat(Samples.strings(gateway.http().get(Gateway.METADATA).json().path("authorization_servers")))
                .contains(okta.issuer());

        for (String path : List.of(
                "/auth/forward", "/auth/ingress-nginx", "/auth/envoy/status", "/api/me", "/actuator/health/liveness")) {
            assertRefused(
                    gateway.raw("GET", path, reader(), "X-Forwarded-Method: GET", "X-Forwarded-Uri: /status"),
                    403,
                    "route_denied");
        }
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("nginxAndCaddy")
    void metadataRouteIsNoWayIntoTokengate(Gateway gateway) {
        Http.Reply challenge = gateway.http().get("/orders");
        assertThat(challenge.header("WWW-Authenticate")).contains("\"http://" + gateway.host() + Gateway.METADATA);

        Http.Reply detour = gateway.raw("GET", "/auth/envoy/../.." + Gateway.METADATA);
        assertThat(detour.json().path("resource").stringValue()).isEqualTo("http://" + gateway.host());
        assertThat(gateway.raw("GET", "/_tokengate").status()).isIn(403, 404);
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
        assertRefused(withProofFor.apply("https://" + gateway.host()), 401, "proof_invalid");
        assertThat(withProofFor.apply("http://" + gateway.host()).status()).isEqualTo(200);
    }

    @EachGateway
    void cookieNeedsItsCsrfHeaderToWrite(Gateway gateway) {
        Http.Reply session =
                tokengate.http().post("/api/session", "", bearer(okta.token().sign()));
        Map<String, String> cookies = session.headers("Set-Cookie").stream()
                .map(cookie -> cookie.split("[=;]"))
                .collect(Collectors.toMap(parts -> parts[0], parts -> parts[1]));
        String cookie = "Cookie: __Host-access_token=" + cookies.get("__Host-access_token") + "; XSRF-TOKEN="
                + cookies.get("XSRF-TOKEN");

        assertRefused(gateway.raw("PUT", "/profile", cookie), 403, "csrf_failed");
        gateway.raw("PUT", "/profile", cookie, "X-XSRF-TOKEN: " + cookies.get("XSRF-TOKEN"));
        assertThat(received().header("X-Auth-Subject")).isEqualTo(FakeOkta.SUBJECT);
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("nginxAndCaddy")
    void checksShareConnections(Gateway gateway) {
        String mark = "again-" + gateway.port();
        for (int i = 0; i < 10; i++) {
            gateway.raw("GET", "/status?" + mark);
        }

        // Tomcat may close one on the way, after its hundredth request.
        assertThat(checksOf(mark, 10).stream().map(line -> line.split(" ")[0]).distinct())
                .hasSizeLessThanOrEqualTo(2);
    }

    @EachGateway
    @Order(Integer.MAX_VALUE)
    void nothingPassesWhileTokengateIsDown(Gateway gateway) {
        tokengate.close();

        int expected = gateway.name().equals("Caddy") ? 502 : 503;
        assertThat(gateway.raw("GET", "/orders", reader()).status()).isEqualTo(expected);
        assertThat(gateway.raw("GET", "/status").status()).isEqualTo(expected);
        assertThat(RECEIVED).isEmpty();
    }

    private static String reader() {
        return "Authorization: Bearer " + okta.token().scopes("orders:read").sign();
    }

    private static Request received() {
        assertThat(RECEIVED).hasSize(1);
        return RECEIVED.get(0);
    }

    /** Tokengate's access log for the requests whose query is the mark. */
    private static List<String> checksOf(String mark, int count) {
        return await().atMost(Duration.ofSeconds(30))
                .until(
                        () -> Files.readAllLines(folder.resolve("access_log.log")).stream()
                                .filter(line -> line.contains("?" + mark + " "))
                                .toList(),
                        lines -> lines.size() == count);
    }

    private static void assertRefused(Http.Reply reply, int status, String reason) {
        assertThat(reply.status() + " " + reply.reason()).as("%s", reply).isEqualTo(status + " " + reason);
        assertThat(reply.headers("X-Auth-Reason")).containsExactly(reason);
        assertThat(reply.header("Content-Type")).startsWith("application/problem+json");
        assertThat(RECEIVED).isEmpty();
    }
}
