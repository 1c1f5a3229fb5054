package dev.tokengate;

import static dev.tokengate.testing.Http.bearer;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Jar;
import dev.tokengate.testing.TestServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar in an empty folder. */
class FirstRunIT {
    @TempDir
    Path folder;

    @Test
    void localProfilePrintsACurlLineThatWorksEvenAfterARestart() throws Exception {
        String token;
        try (Jar.Server server = Jar.in(folder).serve("--spring.profiles.active=local")) {
            await().atMost(Duration.ofSeconds(30)).until(() -> server.output().contains("/api/me"));
            Matcher curl = Pattern.compile("(?m)^curl -H \"Authorization: Bearer (\\S+)\" (\\S+)$")
                    .matcher(server.output());
            assertThat(curl.find()).isTrue();
            token = curl.group(1);
            assertThat(curl.group(2)).isEqualTo(server.url() + "/api/me");
            assertThat(server.http().get("/api/issuers", bearer(token)).status())
                    .isEqualTo(200);
            assertThat(server.http().get("/actuator/prometheus", bearer(token)).status())
                    .isEqualTo(200);

            Path secret = folder.resolve("data/local-secret");
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(secret)))
                    .isEqualTo("rw-------");
            server.terminate();
            assertThat(server.output())
                    .contains("Graceful shutdown complete")
                    .doesNotContain(Files.readString(secret).strip());
        }
        try (TestServer server =
                TestServer.start("--spring.profiles.active=local", "--tokengate.data-dir=" + folder.resolve("data"))) {
            assertThat(server.http().get("/api/me", bearer(token)).status()).isEqualTo(200);
        }
    }

    @Test
    void filesSavedOnWindowsWorkAndTheLogExplainsAnOrgsToken() throws Exception {
        try (FakeOkta okta = FakeOkta.start()) {
            Files.writeString(
                    folder.resolve(".env"), "\uFEFFexport OKTA_OAUTH2_ISSUER=\"" + okta.issuer() + "\"\r\n", UTF_16LE);
            Files.writeString(
                    folder.resolve("application.yml"),
                    "\uFEFFtokengate:\r\n  allowed-clients: [other]\r\n  extra-issuers:\r\n    - issuer-uri: "
                            + okta.orgIssuer() + "\r\n",
                    UTF_16LE);

            try (Jar.Server server = Jar.in(folder).serve()) {
                assertThat(server.http()
                                .get("/api/me", bearer(okta.token().sign()))
                                .reason())
                        .isEqualTo("client_not_allowed");
                assertThat(server.http()
                                .get("/api/me", bearer(okta.orgToken().sign()))
                                .status())
                        .isEqualTo(401);
                assertThat(server.output()).contains("org server").doesNotContain("curl -H");
            }
        }
    }

    @Test
    void badStartsEndInAFewLinesThatNameTheCure() throws Exception {
        assertFailsWith(Jar.in(folder).run(), "OKTA_OAUTH2_ISSUER");
        assertFailsWith(
                Jar.in(folder).env("SECRET", "hunter2").run("--spring.profiles.active=local", "--server.port=0"),
                "(SECRET) is too short");
        Files.writeString(folder.resolve("application.yml"), "tokengate:\n  clockskwe: 5s\n");
        assertFailsWith(Jar.in(folder).run(), "tokengate.clock-skew");
        Files.writeString(folder.resolve("application.yml"), "tokengate.hooks.okta.secret: ${HOOK_SECRET}\n");
        assertFailsWith(
                Jar.in(folder).run("--spring.profiles.active=local", "--server.port=0"),
                "secret refers to a ${variable} that is not set");
        Files.writeString(folder.resolve("application.yml"), "tokengate:\n\tlocal.secret: hunter2\n");
        assertFailsWith(Jar.in(folder).run(), "application.yml, line 2");
    }

    private static void assertFailsWith(Jar.Result result, String words) {
        assertThat(result.exitCode()).isEqualTo(2);
        assertThat(result.out() + result.err())
                .contains(words, "Action:")
                .doesNotContain("\tat ", "Exception", "hunter2");
    }
}
