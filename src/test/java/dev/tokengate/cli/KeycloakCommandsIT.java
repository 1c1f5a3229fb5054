package dev.tokengate.cli;

import com.nimbusds.jose.jwk.JWK;
import dev.tokengate.testing.Keycloak;
import dev.tokengate.testing.TestKeys;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands that call an issuer, against a real one. */
@Tag("real")
class KeycloakCommandsIT {
    private final Keycloak keycloak = Keycloak.shared();
    private Tool tool;

    @BeforeEach
    void newTool(@TempDir Path folder) {
        tool = new Tool(folder)
                .client(keycloak.issuer(), Keycloak.CLIENT_ID, Keycloak.CLIENT_SECRET)
                .env("TOKENGATE_HTTP_TIMEOUT", "60s");
    }

    @Test
    void aClientsTokenFromBirthToRevocation() {
        tool.run("doctor").exits(0).checks("passed clock", "passed token");
        tool.at(Instant.now().getEpochSecond() + 600).run("doctor").exits(2).checks("failed clock");
        tool.at(Instant.now().getEpochSecond());
        String token = tool.run("token").line();
        tool.run("verify", "--client-id", Keycloak.CLIENT_ID, "--scope", "orders:read", token)
                .exits(0);
        tool.run("introspect", token).exits(0);
        tool.run("revoke", token).exits(0).shows("REVOKED");
        tool.run("introspect", token).exits(1);
        tool.env("CLIENT_SECRET", "wrong").run("token").fails(1, "CLIENT_SECRET");
    }

    @Test
    void privateKeyJwt() {
        JWK key = TestKeys.rsa();
        tool.file("key", key.toJSONString()).env("CLIENT_ID", keycloak.registerKeyClient(key));
        String token = tool.run("token", "--key", "key").line();
        tool.run("introspect", "--key", "key", token).exits(0);
        tool.run("revoke", "--key", "key", token).exits(0).shows("REVOKED");
    }

    @Test
    void dpop() {
        tool.env("CLIENT_ID", Keycloak.DPOP_CLIENT_ID).run("token").fails(1, "--dpop-key");
        tool.run("keygen", "--alg", "ES256").exits(0);
        tool.run(
                        "verify",
                        "--dpop-key",
                        "public.pem",
                        tool.run("token", "--dpop-key", "private.pem").line())
                .exits(0);
    }

    @Test
    void deviceFlowThenRefreshTwice() {
        tool.env("CLIENT_ID", Keycloak.APP_CLIENT_ID).env("CLIENT_SECRET", "");
        tool.onPause(err -> keycloak.approveDevice(err.replaceFirst("(?s).* the code (\\S+) .*", "$1")));
        tool.run(
                        "verify",
                        tool.run("token", "--device", "--refresh-token-file", "refresh")
                                .line())
                .exits(0)
                .shows("staff");
        tool.run("token", "--refresh-token-file", "refresh").line();
        tool.run("verify", tool.run("token", "--refresh-token-file", "refresh").line())
                .exits(0);
    }

    @Test
    void idToken() {
        Keycloak.UserTokens tokens = keycloak.signIn("sent");
        tool.env("CLIENT_ID", Keycloak.APP_CLIENT_ID);
        tool.run("verify", "--id-token", "--nonce", "sent", tokens.idToken()).exits(0);
        tool.run("verify", "--id-token", "--nonce", "other", tokens.idToken())
                .exits(1)
                .checks("failed nonce");
        tool.run("verify", "--id-token", tokens.accessToken()).exits(1);
        tool.run("verify", tokens.idToken()).exits(1).shows("ID token");
    }
}
