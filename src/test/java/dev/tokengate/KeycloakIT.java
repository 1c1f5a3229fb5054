package dev.tokengate;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jwt.SignedJWT;
import dev.tokengate.deploy.Gateway;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Jar;
import dev.tokengate.testing.Keycloak;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.Recipe;
import dev.tokengate.testing.SelfSigned;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import example.Habits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

@Tag("real")
class KeycloakIT {
    private static final String RECIPES_ISSUER = "https://keycloak.example.com/realms/shop";

    @Test
    void keepsAcceptingThroughAKeyRotationAndAStop(@TempDir Path folder) {
        Keycloak keycloak = Keycloak.shared();
        try (Jar.Server server = Jar.in(folder)
                .env("OKTA_OAUTH2_ISSUER", keycloak.issuer())
                .serve("--tokengate.keys.refresh-every=5s")) {
            Http http = server.http();
            String before = keycloak.clientToken("issuers:read");
            assertThat(http.get("/api/me", bearer(before))
                            .json()
                            .get("clientId")
                            .asString())
                    .isEqualTo(Keycloak.CLIENT_ID);
            assertThat(http.get("/api/issuers", bearer(keycloak.clientToken())).status())
                    .isEqualTo(403);
            assertThat(http.get("/api/me", bearer(keycloak.signIn("n").idToken()))
                            .body())
                    .contains("ID token");

            keycloak.rotateKeys();
            String after = keycloak.clientToken();
            String neverSeen = keycloak.clientToken();
            assertThat(after.split("\\.")[0]).as("the header names a new key").isNotEqualTo(before.split("\\.")[0]);
            assertThat(http.get("/api/me", bearer(after)).status()).isEqualTo(200);

            keycloak.stop();
            await().atMost(Duration.ofSeconds(60))
                    .until(() -> http.get("/api/issuers", bearer(before))
                            .json()
                            .at("/0/stale")
                            .asBoolean());
            assertThat(http.get("/api/me", bearer(neverSeen)).status()).isEqualTo(200);
            assertThat(http.get("/actuator/health/readiness").status()).isEqualTo(200);
        }
    }

    @Test
    void aRealmCreatedAMomentAgoIsATenantWithItsOwnPaths(@TempDir Path folder) throws IOException {
        Keycloak keycloak = Keycloak.shared();
        String recipe = Recipe.under("tenants.md", "Keycloak")
                .with("https://sso.example.com", keycloak.issuer().replace("/realms/tokengate", ""))
                .savedIn(folder);
        try (Jar.Server server = Jar.in(folder).serve(recipe, "--tokengate.keys.refresh-every=2s")) {
            Http http = server.http();
            String first = keycloak.clientToken();
            assertThat(http.get("/auth/envoy/shops/tokengate/orders", bearer(first))
                            .status())
                    .isEqualTo(200);

            keycloak.createRealm("acme");
            String acme = keycloak.clientTokenOf("acme", "issuers:read");

            assertThat(http.get("/api/me", bearer(acme)).json().get("tenant").asString())
                    .isEqualTo("acme");
            assertThat(http.get("/auth/envoy/shops/acme/orders", bearer(acme)).status())
                    .isEqualTo(200);
            assertThat(http.get("/auth/envoy/shops/tokengate/orders", bearer(acme))
                            .reason())
                    .isEqualTo("claim_mismatch");
            assertThat(http.get("/auth/envoy/shops/acme/orders", bearer(first)).reason())
                    .isEqualTo("claim_mismatch");
            assertThat(http.get("/api/issuers", bearer(acme)).reason()).isEqualTo("claim_mismatch");
            String invented = TokenBuilder.of(TestKeys.rsa())
                    .claim("iss", keycloak.issuer() + "-none")
                    .sign();
            assertThat(http.get("/api/me", bearer(invented)).reason()).isEqualTo("issuer_untrusted");

            keycloak.deleteRealm("acme");
            await().atMost(Duration.ofSeconds(60))
                    .until(() -> "issuer_untrusted"
                            .equals(http.get("/api/me", bearer(acme)).reason()));
            assertThat(http.get("/api/me", bearer(first)).status()).isEqualTo(200);
        }
    }

    @Test
    void aBoundTokenPassesOnceForEachProof(@TempDir Path folder) {
        Jar jar = client(folder, Keycloak.DPOP_CLIENT_ID);
        result(jar, "keygen", "--alg", "ES256");
        String token = result(jar, "token", "--dpop-key", "private.pem");
        try (Jar.Server server = jar.serve()) {
            String proof = result(
                    jar,
                    "proof",
                    "--dpop-key",
                    "private.pem",
                    "--method",
                    "GET",
                    "--url",
                    server.url() + "/api/me",
                    "--token",
                    token);
            String[] headers = {"Authorization", "DPoP " + token, "DPoP", proof};

            assertThat(server.http().get("/api/me", headers).status()).isEqualTo(200);
            assertThat(server.http().get("/api/me", headers).reason()).isEqualTo("proof_replayed");
            assertThat(server.http().get("/api/me", bearer(token)).reason()).isEqualTo("proof_required");
        }
    }

    @Test
    void aCertificateBoundTokenPassesWithItsCertificateAloneDirectlyAndThroughNginx(@TempDir Path folder)
            throws IOException {
        Keycloak keycloak = Keycloak.shared();
        String[] token = bearer(keycloak.certificateBoundToken());
        SelfSigned site = SelfSigned.create();
        SelfSigned other = SelfSigned.create();
        List<SelfSigned> clients = Arrays.asList(Keycloak.CLIENT_CERTIFICATE, other, null);
        String issuer = TestServer.JWT + "issuer-uri=" + keycloak.issuer();

        try (TestServer direct = TestServer.start(
                issuer,
                "--server.ssl.certificate=" + Files.writeString(folder.resolve("server.pem"), site.pem()),
                "--server.ssl.certificate-private-key="
                        + Files.writeString(folder.resolve("server.key"), site.keyPem()),
                "--server.ssl.trust-certificate="
                        + Files.writeString(
                                folder.resolve("clients.pem"), Keycloak.CLIENT_CERTIFICATE.pem() + other.pem()),
                "--server.ssl.client-auth=want")) {
            assertThat(clients)
                    .map(client ->
                            new Http("https://127.0.0.1:" + direct.port(), site.calledBy(client)).get("/api/me", token))
                    .map(reply -> reply.status() + " " + reply.reason())
                    .containsExactly("200 null", "401 proof_invalid", "401 proof_required");
        }
        try (TestServer server = TestServer.start(
                        issuer,
                        "--tokengate.routes[0].path=/**",
                        "--tokengate.gateway.client-certificate-header=X-Forwarded-Tls-Client-Cert");
                LoopbackServer backend = new LoopbackServer(null, request -> LoopbackServer.Response.empty(200));
                Gateway nginx = new Gateway(Gateway.Kind.NGINX, folder, Ports.free(), server.url(), backend.url())) {
            assertThat(clients)
                    .map(client -> nginx.https(client).get("/orders", token))
                    .map(reply -> reply.status() + " " + reply.reason())
                    .containsExactly("200 null", "401 proof_invalid", "401 proof_required");
        }
    }

    @Test
    void introspectionEndsATokenThatKeycloakRevoked(@TempDir Path folder) {
        Jar jar = client(folder, Keycloak.CLIENT_ID);
        String token = result(jar, "token");
        try (Jar.Server server =
                jar.serve("--tokengate.introspection.mode=always", "--tokengate.introspection.cache-for=1s")) {
            Http http = server.http();
            assertThat(http.get("/api/me", bearer(token)).status()).isEqualTo(200);
            assertThat(http.get("/api/me", bearer("an-opaque-token-that-nobody-issued"))
                            .reason())
                    .isEqualTo("token_inactive");

            result(jar, "revoke", token);

            await().atMost(Duration.ofSeconds(30))
                    .until(() -> http.get("/api/me", bearer(token)).status() != 200);
            assertThat(http.get("/api/me", bearer(token)).reason()).isEqualTo("token_inactive");
        }
    }

    @Test
    void itsRecipeReadsRealmAndClientRolesAndTakesEdDsaOnlyWhenListed(@TempDir Path folder) throws IOException {
        Keycloak keycloak = Keycloak.shared();
        String user = keycloak.signIn("n", "roles").accessToken();
        try (TestServer server = TestServer.start(
                Recipe.under("Keycloak").with(RECIPES_ISSUER, keycloak.issuer()).savedIn(folder))) {
            assertThat(groupsOf(server, user)).contains("manager", "clerk").doesNotContain("unrelated", "staff");
            assertThat(server.me(keycloak.exchange(user, "roles")).reason()).isEqualTo("algorithm_not_allowed");
        }
    }

    @Test
    void besideOktaEachHasItsMappingAndATenantKeepsToItsPaths(@TempDir Path folder) throws Exception {
        Keycloak keycloak = Keycloak.shared();
        String user = keycloak.signIn("n", "roles").accessToken();
        String exchanged = keycloak.exchange(user, "roles", "orders:read");
        assertThat(SignedJWT.parse(exchanged).getHeader().getAlgorithm()).isEqualTo(JWSAlgorithm.EdDSA);
        try (FakeOkta okta = FakeOkta.start();
                TestServer server = TestServer.trusting(
                        okta,
                        Habits.USUAL,
                        Recipe.under("Several issuers")
                                .with(RECIPES_ISSUER, keycloak.issuer())
                                .savedIn(folder))) {
            String oktas = okta.token()
                    .claim("groups", List.of("Admins"))
                    .claim("realm_access", Map.of("roles", List.of("manager")))
                    .claim("org_id", "globex")
                    .sign();
            assertThat(groupsOf(server, oktas)).containsExactly("Admins");
            assertThat(groupsOf(server, user)).contains("manager", "clerk").doesNotContain("staff");

            JsonNode delegated = server.me(exchanged).json();
            assertThat(delegated.get("userId").asString())
                    .isEqualTo(SignedJWT.parse(user).getJWTClaimsSet().getSubject());
            assertThat(delegated.get("clientId").asString()).isEqualTo(Keycloak.API_CLIENT_ID);
            assertThat(delegated.get("scopes").valueStream().map(JsonNode::asString))
                    .contains("orders:read");

            assertKeptTo(server, user, "acme", "globex");
            assertKeptTo(server, exchanged, "acme", "globex");
            assertKeptTo(server, oktas, "globex", "acme");
            assertThat(askBoth(server, keycloak.clientToken(), "acme"))
                    .extracting(Http.Reply::reason)
                    .containsOnly("claim_mismatch");
        }
    }

    private static void assertKeptTo(TestServer server, String token, String own, String other) {
        assertThat(askBoth(server, token, own)).extracting(Http.Reply::status).containsOnly(200);
        assertThat(askBoth(server, token, other)).extracting(Http.Reply::reason).containsOnly("claim_mismatch");
    }

    /** A controller, and the gateway. */
    private static List<Http.Reply> askBoth(TestServer server, String token, String tenant) {
        String path = "/tenants/" + tenant;
        return List.of(
                server.http().get(path, bearer(token)),
                server.http()
                        .get(
                                "/auth/forward",
                                "Authorization",
                                "Bearer " + token,
                                "X-Forwarded-Method",
                                "GET",
                                "X-Forwarded-Uri",
                                path + "/orders"));
    }

    private static List<String> groupsOf(TestServer server, String token) {
        Http.Reply me = server.me(token);
        assertThat(me.status()).as(me.body()).isEqualTo(200);
        return me.json().get("groups").valueStream().map(JsonNode::asString).toList();
    }

    private static Jar client(Path folder, String id) {
        return Jar.in(folder)
                .env("ISSUER", Keycloak.shared().issuer())
                .env("CLIENT_ID", id)
                .env("CLIENT_SECRET", Keycloak.CLIENT_SECRET)
                .env("TOKENGATE_HTTP_TIMEOUT", "60s");
    }

    private static String result(Jar jar, String... command) {
        Jar.Result result = jar.run(command);
        assertThat(result.exitCode()).as(result.err()).isZero();
        return result.out().strip();
    }
}
