package dev.tokengate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Jar;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a user does from start to end, on the packaged jar. */
class JourneysIT {
    private final FakeOkta okta = FakeOkta.start();

    @TempDir
    Path folder;

    @AfterEach
    void stop() {
        okta.close();
    }

    @Test
    void sharedSecret() throws IOException {
        String generated = run("sign").line();
        try (Jar.Server server = Jar.in(folder).serve("--spring.profiles.active=local")) {
            assertThat(server.http().get("/api/issuers", Http.bearer(generated)).status())
                    .isEqualTo(200);
        }
        run("secret", "--write").exits(0);
        SignTest.assertOwnerOnly(folder.resolve(".env"));
        String token = run("sign").line();
        try (Jar.Server server = Jar.in(folder).serve("--spring.profiles.active=local")) {
            assertThat(server.http().get("/api/me", Http.bearer(token)).status())
                    .isEqualTo(200);
            assertThat(server.http().get("/api/me", Http.bearer(generated)).reason())
                    .isEqualTo("signature_invalid");
        }
        Jar fixed = Jar.in(folder).env("SECRET", Tool.SECRET).stdin(Tool.FIXED_TOKEN);
        Outcome.of(fixed, "verify")
                .exits(1)
                .shows("\"alg\": \"HS256\"", "\"role\": \"admin\"")
                .checks("passed signature", "failed expiry");
        Outcome.of(fixed, "verify", "--at", "1593828000").exits(0);
    }

    @Test
    void keyPair() throws IOException {
        Files.writeString(folder.resolve("application.yml"), """
                spring.security.oauth2.resourceserver.jwt:
                  issuer-uri: %s
                  public-key-location: public.pem
                """.formatted(okta.issuer()));
        run("keygen").exits(0);
        String token = run("sign", "--key", "private.pem").line();
        run("decode", token).exits(0).shows("UNVERIFIED", "expires in 1");
        run("verify", "--key", "public.pem", token).exits(0).checks("passed signature", "skipped issuer");
        try (Jar.Server server = Jar.in(folder).serve()) {
            assertThat(server.http().get("/api/me", Http.bearer(token)).status())
                    .isEqualTo(200);
        }
    }

    @Test
    void clientCredentials() throws IOException {
        writeDotEnv();
        Outcome verified = Outcome.of(Jar.in(folder).stdin(run("token").line()), "verify", "--json")
                .exits(0);
        assertThat(verified.err()).isEmpty();
        assertThat(verified.json().get("claims").get("cid").asString()).isEqualTo(FakeOkta.CLIENT_ID);
        verified.shows("which is CLIENT_ID");

        // Two at once: the fake ends the sign-in if either sends a spent token.
        Files.writeString(folder.resolve("refresh"), okta.oauth().refreshToken("orders:read"));
        okta.oauth().delay(Duration.ofSeconds(1));
        CompletableFuture<Outcome> other =
                CompletableFuture.supplyAsync(() -> run("token", "--refresh-token-file", "refresh"));
        assertThat(run("token", "--refresh-token-file", "refresh").line())
                .isNotEqualTo(other.join().line());
    }

    @Test
    void idToken() throws IOException {
        writeDotEnv();
        String token = okta.idToken().claim("nonce", "sent").sign();
        run("verify", "--id-token", "--nonce", "sent", token).exits(0).checks("passed audience", "passed nonce");
        run("verify", "--id-token", "--nonce", "other", token).exits(1).checks("failed nonce");
    }

    @Test
    void askTheIssuer() throws IOException {
        writeDotEnv();
        String token = okta.oauth().opaqueToken(okta.clientToken());
        run("introspect", token).exits(0).shows("ACTIVE", FakeOkta.CLIENT_ID);
        run("revoke", token).exits(0).shows("REVOKED");
        run("introspect", token).exits(1).shows("INACTIVE");
    }

    @Test
    void doctor() throws IOException {
        writeDotEnv();
        assertThat(run("doctor")
                        .exits(0)
                        .checks("passed token")
                        .out()
                        .lines()
                        .map(line -> line.replaceFirst("(?:passed|skipped) +(\\w+).*", "$1")))
                .containsExactly(
                        "settings",
                        "discovery",
                        "issuer",
                        "keys",
                        "clock",
                        "client",
                        "claims",
                        "token",
                        "routes",
                        "store",
                        "hooks");
        assertThat(run("--version").exits(0).out()).matches("tokengate \\d+\\.\\d+.*\\R");
    }

    private void writeDotEnv() throws IOException {
        Files.writeString(
                folder.resolve(".env"),
                "ISSUER=%s\nCLIENT_ID=%s\nCLIENT_SECRET=%s\nSCOPE=orders:read\n"
                        .formatted(okta.issuer(), FakeOkta.CLIENT_ID, FakeOkta.CLIENT_SECRET));
    }

    private Outcome run(String... args) {
        return Outcome.of(Jar.in(folder), args);
    }
}
