package dev.tokengate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Jar;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What needs the packaged jar or a process of its own. Each process costs a second, so the steps around it use Tool. */
class PackagedCliIT {
    private static final FakeOkta okta = FakeOkta.start();

    @TempDir
    Path folder;

    @AfterAll
    static void stop() {
        okta.close();
    }

    @Test
    void aServerAcceptsTokensByTheWrittenSecretAndByAKeyPair() {
        Tool tool = new Tool(folder).file("application.yml", """
                spring.security.oauth2.resourceserver.jwt:
                  issuer-uri: %s
                  public-key-location: public.pem
                """.formatted(okta.issuer()));
        String byGeneratedSecret = tool.run("sign").line();
        tool.run("secret", "--write").exits(0);
        tool.run("keygen").exits(0);
        String bySecret = tool.run("sign").line();
        String byKey = run("sign", "--key", "private.pem").line();

        tool.run("decode", byKey).exits(0).shows("UNVERIFIED", "expires in 1");
        tool.run("verify", "--key", "public.pem", byKey).exits(0).checks("passed signature", "skipped issuer");
        try (Jar.Server server = Jar.in(folder).serve("--spring.profiles.active=local")) {
            assertThat(server.http().get("/api/me", Http.bearer(bySecret)).status())
                    .isEqualTo(200);
            assertThat(server.http().get("/api/me", Http.bearer(byKey)).status())
                    .isEqualTo(200);
            assertThat(server.http()
                            .get("/api/me", Http.bearer(byGeneratedSecret))
                            .reason())
                    .isEqualTo("signature_invalid");
        }
    }

    @Test
    void aPipedTokenIsVerifiedWithNoLogOutput() {
        String token = withDotEnv().run("token").line();
        Outcome verified = Outcome.of(Jar.in(folder).stdin(token), "verify", "--json")
                .exits(0)
                .shows("which is CLIENT_ID");
        assertThat(verified.err()).isEmpty();
        assertThat(verified.json().get("claims").get("cid").asString()).isEqualTo(FakeOkta.CLIENT_ID);
    }

    @Test
    void theProcessEndsWithTheCommandsExitCode() {
        assertThat(run("--version").exits(0).out()).matches("tokengate \\d+\\.\\d+.*\\R");
        run("decode", "a.b").exits(1);
    }

    /** The fake ends the sign-in if either process sends a refresh token that the other has used. */
    @Test
    void parallelRefreshesTakeTurns() {
        withDotEnv().file("refresh", okta.oauth().refreshToken("orders:read"));
        okta.oauth().delay(Duration.ofSeconds(1));
        try {
            CompletableFuture<Outcome> other =
                    CompletableFuture.supplyAsync(() -> run("token", "--refresh-token-file", "refresh"));
            assertThat(run("token", "--refresh-token-file", "refresh").line())
                    .isNotEqualTo(other.join().line());
        } finally {
            okta.oauth().delay(Duration.ZERO);
        }
    }

    private Tool withDotEnv() {
        return new Tool(folder)
                .file(
                        ".env",
                        "ISSUER=%s\nCLIENT_ID=%s\nCLIENT_SECRET=%s\nSCOPE=orders:read\n"
                                .formatted(okta.issuer(), FakeOkta.CLIENT_ID, FakeOkta.CLIENT_SECRET));
    }

    private Outcome run(String... args) {
        return Outcome.of(Jar.in(folder), args);
    }
}
