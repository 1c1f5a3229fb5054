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
}
