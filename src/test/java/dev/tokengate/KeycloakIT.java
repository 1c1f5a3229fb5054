package dev.tokengate;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.Http;
import dev.tokengate.testing.Jar;
import dev.tokengate.testing.Keycloak;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("real")
class KeycloakIT {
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
