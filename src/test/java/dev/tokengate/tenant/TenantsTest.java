package dev.tokengate.tenant;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.FakeRealms;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import example.ShopsController;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One server with four templates. Tests move its clock, so every token is good for a day. */
class TenantsTest {
    private static final RSAKey FOR_ALL = TestKeys.rsa();
    private static final RSAKey FOR_ONE = TestKeys.rsa();
    private static final FakeRealms REALMS = new FakeRealms();

    private static FakeOkta okta;
    private static TestServer server;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        okta = FakeOkta.start();
        REALMS.token("/realms/staff");
        for (String set : List.of("/entra/common", "/entra/named")) {
            REALMS.override(
                    set,
                    request -> Response.json(
                            200, Map.of("keys", List.of(limited(FOR_ALL, "{tenantid}"), limited(FOR_ONE, "one")))));
        }
        Path settings = Files.writeString(folder.resolve("tenants.yml"), """
                tokengate:
                  http.timeout: 2m
                  extra-issuers:
                    - {issuer-uri: "URL/realms/{tenant}", tenants: ["*"], jws-algorithms: ES256}
                    - {issuer-uri: "URL/flooded/{tenant}", tenants: ["*"], jws-algorithms: ES256}
                    - issuer-uri: URL/listed/{tenant}
                      jwk-set-uri: URL/listed/{tenant}/keys
                      tenants: [acme, gone]
                      jws-algorithms: ES256
                    - issuer-uri: URL/entra/{tenant}/v2.0
                      jwk-set-uri: URL/entra/common/keys
                      tenants: ["*"]
                      require-claims: [{name: tid, any-of: ["{tenant}"]}]
                    - {issuer-uri: URL/realms/staff, jws-algorithms: ES256}
                    - {issuer-uri: URL/entra/home/v2.0, jwk-set-uri: URL/entra/named/keys}
                    - {issuer-uri: "https://v1.test/one/", jwk-set-uri: URL/entra/named/keys}
                  routes:
                    - {path: "/shops/{shop}/**", tenant: "{shop}"}
                    - {path: /acme, tenant: acme}
                    - {path: /admin, tenant: (none)}
                """.replace("URL", REALMS.url()));
        server = TestServer.trusting(
                        okta, List.of(ShopsController.class), "--spring.config.additional-location=" + settings.toUri())
                .awaitReady();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
        REALMS.close();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            /realms/acme   | /shops/acme/orders              | ok
            /realms/acme   | /shops/globex/orders            | claim_mismatch
            /realms/acme   | /shops/ACME/orders              | claim_mismatch
            /realms/staff  | /shops/staff/orders             | claim_mismatch
            /realms/acme   | /auth/envoy/shops/acme/orders   | ok
            /realms/globex | /auth/envoy/shops/acme/orders   | claim_mismatch
            /realms/acme   | /auth/envoy/acme                | ok
            /realms/globex | /auth/envoy/acme                | claim_mismatch
            /realms/staff  | /auth/envoy/acme                | claim_mismatch
            /realms/staff  | /auth/envoy/admin               | ok
            /realms/acme   | /auth/envoy/admin               | claim_mismatch
            /realms/acme   | /shops/acme/orders?shop=globex   | request_invalid
            /listed/acme   | /api/me                         | ok
            """)
    void aRuleTiesAPathToTheTenant(String realm, String path, String outcome) {
        String token = REALMS.token(realm).sign();
        for (String use : List.of("new", "cached")) {
            assertThat(outcomeOf(server.http().get(path, bearer(token))))
                    .as(use)
                    .isEqualTo(outcome);
        }
    }

    @Test
    void theCallerNamesTheTenantUnlessItsIssuerIsNamedInFull() {
        assertThat(server.me(REALMS.token("/realms/acme").sign())
                        .json()
                        .get("tenant")
                        .asString())
                .isEqualTo("acme");
        assertThat(server.me(REALMS.token("/realms/staff")
                                .claim("tenant", "acme")
                                .sign())
                        .json()
                        .get("tenant")
                        .isNull())
                .isTrue();
    }

    @Test
    void oneTenantsKeyNeverVerifiesAnothersToken() {
        assertThat(outcomeOf(REALMS.token("/realms/acme"))).isEqualTo("ok");
        assertThat(outcomeOf(REALMS.token("/realms/globex"))).isEqualTo("ok");
        TokenBuilder crossed = REALMS.token("/realms/acme").claim("iss", REALMS.url() + "/realms/globex");

        assertThat(outcomeOf(crossed)).isEqualTo("key_unknown");
        assertThat(outcomeOf(crossed.withoutHeader("kid"))).isEqualTo("signature_invalid");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/listed/globex", "/listed/", "/realms/", "/realms/{tenant}", "/realms/*", "/realms/..",
                        "/realms/acme/",
                "/realms/a/b", "/realms/a?b", "/realms/a%2Fb", "/realms/a.b", "/realms/\u00e9", "/realms/acme\n",
                        "/entra/v2.0",
                "/realms/a123456789b123456789c123456789d123456789e123456789f123456789g1234"
            })
    void aNameThatIsNotListedOrIsNoSegmentCausesNoFetch(String realm) {
        long before = fetchesForTokens();

        assertThat(outcomeOf(REALMS.token(realm))).isEqualTo("issuer_untrusted");
        assertThat(fetchesForTokens()).isEqualTo(before);
    }

    @Test
    void aTenantThatTheIssuerDoesNotKnowIsUntrustedUntilItDoes() {
        TokenBuilder early = REALMS.token("/realms/acme").claim("iss", REALMS.url() + "/listed/gone");
        assertThat(List.of(outcomeOf(early), outcomeOf(early))).containsOnly("issuer_untrusted");
        assertThat(REALMS.requestsTo("/listed/gone")).isEqualTo(1);

        TokenBuilder real = REALMS.token("/listed/gone");
        await().until(() -> {
            server.clock().advance(Duration.ofSeconds(5));
            return outcomeOf(real).equals("ok");
        });
    }

    @Test
    void aDeletedTenantEndsButAProxysPageIsAnOutage() {
        String token = REALMS.token("/realms/leaving").sign();
        assertThat(server.me(token).status()).isEqualTo(200);
        TokenBuilder causesAFetch = REALMS.token("/realms/leaving").header("kid", "new");

        REALMS.override("/realms/leaving", request -> Response.of(404, "text/plain", "404 page not found".getBytes()));
        assertThat(outcomeOf(causesAFetch)).isNotEqualTo("ok");
        assertThat(server.me(token).status()).isEqualTo(200);
        assertThat(metrics()).contains("tokengate_tenants_stale 1.0").doesNotContain("leaving");

        REALMS.override("/realms/leaving", request -> Response.json(404, Map.of("error", "Realm does not exist")));
        await().pollDelay(Duration.ZERO).atMost(Duration.ofSeconds(40)).until(() -> {
            server.clock().advance(Duration.ofSeconds(10));
            outcomeOf(causesAFetch);
            return outcomeOf(server.me(token)).equals("issuer_untrusted");
        });
        server.clock().advance(Duration.ofMinutes(61));
    }

    @Test
    void oneSetServesAllTenantsExceptItsKeysThatNameAnotherIssuer() {
        assertThat(outcomeOf(entra("one", FOR_ALL))).isEqualTo("ok");
        assertThat(outcomeOf(entra("two", FOR_ALL))).isEqualTo("ok");
        assertThat(outcomeOf(entra("one", FOR_ONE))).isEqualTo("ok");
        assertThat(outcomeOf(entra("two", FOR_ONE))).isEqualTo("key_unknown");
        assertThat(outcomeOf(entra("two", FOR_ALL).claim("tid", "one"))).isEqualTo("claim_invalid");
        assertThat(REALMS.requestsTo("/entra/") - REALMS.requestsTo("/entra/named"))
                .isEqualTo(1);
    }

    @Test
    void aKeyThatNamesAnotherTenantDoesNotCountForAnIssuerNamedInFullEither() {
        assertThat(outcomeOf(entra("home", FOR_ALL))).isEqualTo("ok");
        assertThat(outcomeOf(entra("home", FOR_ONE))).isEqualTo("key_unknown");
        assertThat(outcomeOf(entra("one", FOR_ONE).claim("iss", "https://v1.test/one/")))
                .as("Entra's version 1 issuer is on another host, and signs with the same keys")
                .isEqualTo("ok");
    }

    @Test
    void aFloodOfInventedTenantsIsLimitedAndKeepsNoKnownTenantOut() {
        String known = REALMS.token("/flooded/known").sign();
        assertThat(server.me(known).status()).isEqualTo(200);
        for (int i = 0; i < 120; i++) {
            assertThat(outcomeOf(REALMS.token("/flooded/real" + i)))
                    .as("real tenants are not counted")
                    .isEqualTo("ok");
        }
        server.clock().advance(Duration.ofMinutes(61));

        long start = System.nanoTime();
        List<String> outcomes = IntStream.range(0, 400)
                .mapToObj(i ->
                        outcomeOf(REALMS.token("/flooded/known").claim("iss", REALMS.url() + "/flooded/invented" + i)))
                .toList();
        long refilled = 2 * (Duration.ofNanos(System.nanoTime() - start).toSeconds() + 1);

        assertThat(outcomes).containsOnly("issuer_untrusted", "issuer_unavailable");
        assertThat(REALMS.requestsTo("/flooded/invented")).isBetween(100L, 100 + refilled);
        assertThat(server.me(known).status()).isEqualTo(200);
        assertThat(REALMS.requestsTo("/flooded/known/keys"))
                .as("dropped when idle, and fetched again")
                .isEqualTo(2);
    }

    @Test
    void aTenantThatHangsOrFailsTouchesNoOther() throws Exception {
        CountDownLatch released = new CountDownLatch(1);
        REALMS.override("/realms/slow", request -> {
            released.await();
            return Response.empty(500);
        });
        CompletableFuture<String> waiting =
                CompletableFuture.supplyAsync(() -> outcomeOf(REALMS.token("/realms/slow")));
        await().until(() -> REALMS.requestsTo("/realms/slow") == 1);

        assertThat(outcomeOf(REALMS.token("/realms/newcomer"))).isEqualTo("ok");
        assertThat(waiting).isNotDone();
        released.countDown();
        assertThat(waiting.get()).isEqualTo("issuer_unavailable");
        assertThat(server.readiness()).isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            GET    | /api/revocations        |
            POST   | /api/revocations        | {"subject": "nobody"}
            DELETE | /api/revocations/x      |
            GET    | /api/revocations/export |
            POST   | /api/revocations/import | {}
            GET    | /api/issuers            |
            POST   | /api/tokens/verify      | {"token": "x"}
            GET    | /actuator/prometheus    |
            """)
    void noScopeGetsATenantOntoAnAdministrativeRoute(String method, String path, String body) {
        for (String realm : List.of("/realms/acme", "/realms/staff")) {
            String[] header = bearer(withEveryScope(realm));
            Http.Reply reply =
                    server.http().send(method, path, body, header[0], header[1], "Content-Type", "application/json");
            if (realm.endsWith("staff")) {
                assertThat(reply.status()).isNotIn(401, 403);
            } else {
                assertThat(reply.status()).isEqualTo(403);
                assertThat(reply.reason()).isEqualTo("claim_mismatch");
            }
        }
    }

    @Test
    void aLogoutAndARevocationStayWithTheirTenant() {
        String acme = REALMS.token("/realms/acme").claim("jti", "same").sign();
        String globex = REALMS.token("/realms/globex")
                .claim("jti", "same")
                .claim("sub", "bob")
                .sign();
        String acmesBob = REALMS.token("/realms/acme").claim("sub", "bob").sign();

        assertThat(server.http().post("/api/logout", "", bearer(acme)).status()).isEqualTo(204);
        assertThat(revokeBob("/realms/acme")).isEqualTo(201);

        assertThat(server.me(acme).reason()).isEqualTo("token_revoked");
        assertThat(server.me(acmesBob).reason()).isEqualTo("token_revoked");
        assertThat(server.me(globex).status()).isEqualTo(200);
        assertThat(List.of(revokeBob("/realms/{tenant}"), revokeBob("/listed/globex")))
                .containsOnly(400);
    }

    @Test
    void thePublicMetadataNamesNoTemplateAndNoCustomer() {
        assertThat(server.http()
                        .get("/.well-known/oauth-protected-resource")
                        .json()
                        .get("authorization_servers")
                        .toString())
                .contains(okta.issuer())
                .doesNotContain("{tenant}", "acme");
    }

    /** Without those that run in the background: the shared set's, and a deleted tenant's retries. */
    private static long fetchesForTokens() {
        return REALMS.requestsTo("/")
                - REALMS.requestsTo("/entra/common")
                - REALMS.requestsTo("/entra/named")
                - REALMS.requestsTo("/realms/leaving")
                - REALMS.requestsTo("/realms/staff");
    }

    private static int revokeBob(String realm) {
        String body = Json.write(Map.of("subject", "bob", "issuer", REALMS.url() + realm));
        return server.http()
                .post("/api/revocations", body, bearer(withEveryScope("/realms/staff")))
                .status();
    }

    private static String metrics() {
        return server.http()
                .get("/actuator/prometheus", bearer(withEveryScope("/realms/staff")))
                .body();
    }

    private static String withEveryScope(String realm) {
        return REALMS.token(realm)
                .scopes("revocations:read", "revocations:write", "issuers:read", "tokens:verify", "metrics:read")
                .sign();
    }

    private static TokenBuilder entra(String tenant, RSAKey key) {
        return TokenBuilder.of(key)
                .claim("iss", REALMS.url() + "/entra/" + tenant + "/v2.0")
                .claim("tid", tenant)
                .claim("aud", FakeOkta.AUDIENCE)
                .claim("azp", "app")
                .claim("exp", Instant.now().plus(Duration.ofDays(1)));
    }

    private static Map<String, Object> limited(JWK key, String tenant) {
        Map<String, Object> entry = key.toPublicJWK().toJSONObject();
        entry.put("issuer", REALMS.url() + "/entra/" + tenant + "/v2.0");
        return entry;
    }

    private static String outcomeOf(TokenBuilder token) {
        return outcomeOf(server.me(token.sign()));
    }

    private static String outcomeOf(Http.Reply reply) {
        return reply.status() == 200 ? "ok" : reply.reason();
    }
}
