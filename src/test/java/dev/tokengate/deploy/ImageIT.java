package dev.tokengate.deploy;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.Program;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Builds the Dockerfile with no network, and runs the result on a read-only root with a noexec /tmp. */
@Tag("real")
class ImageIT {
    private static final Duration PATIENCE = Duration.ofSeconds(120);
    private static final String PLANTED = "planted";

    @TempDir
    static Path folder;

    private static Image image;

    @BeforeAll
    static void build() throws IOException {
        Path context = Files.createDirectory(folder.resolve("context"));
        Program.start(new ProcessBuilder(
                                "cp",
                                "-r",
                                "-t",
                                context.toString(),
                                "Dockerfile",
                                ".dockerignore",
                                ".mvn",
                                "pom.xml",
                                "application.yml",
                                "src",
                                "deploy")
                        .directory(Samples.PROJECT.toFile()))
                .awaitSuccess(PATIENCE);
        for (String secret :
                List.of("deploy/image/planted.pem", "deploy/image/.env", "src/main/resources/planted.key")) {
            Files.writeString(context.resolve(secret), PLANTED);
        }
        image = new Image(folder, context);
    }

    @Test
    void servesFromItsCacheKeepsRevocationsAndStopsGracefully() throws IOException {
        try (FakeOkta okta = FakeOkta.start()) {
            int port = Ports.free();
            Http http = new Http("http://127.0.0.1:" + port);
            Path volume = image.newVolume();
            // With this mode, a cache that does not fit stops the start.
            List<String> variables =
                    on(port, "OKTA_OAUTH2_ISSUER=" + okta.issuer(), "JAVA_TOOL_OPTIONS=-XX:AOTMode=on");
            String token = okta.token().scopes("revocations:write").sign();

            try (Program container = awaitReady(image.start(volume, variables), port)) {
                assertThat(http.get("/api/me", bearer(token)).status()).isEqualTo(200);
                assertThat(http.get("/api/me").status()).isEqualTo(401);
                assertThat(http.post("/api/revocations", Json.write(Map.of("token", token)), bearer(token))
                                .status())
                        .isEqualTo(201);
                assertThat(image.checkHealth(volume, variables)).isZero();

                ProcessHandle java = ProcessHandle.of(container.pid())
                        .orElseThrow()
                        .children()
                        .findFirst()
                        .orElseThrow();
                assertThat(Files.readString(Path.of("/proc", Long.toString(java.pid()), "status")))
                        .containsPattern("Uid:\\s+10001\\s")
                        .containsPattern("NSpid:.*\\s1\n");
                assertThat(Files.readString(Path.of("/proc", Long.toString(java.pid()), "maps")))
                        .contains("/app/tokengate.aot", "/app/native/libsqlitejdbc.so");
                java.destroy();
                assertThat(container.awaitExit(PATIENCE)).isEqualTo(143);
                assertThat(container.out())
                        .contains("Graceful shutdown complete")
                        .doesNotContain("profile local");
                assertThat(container.err())
                        .doesNotContainIgnoringCase("warning")
                        .doesNotContainIgnoringCase("error");
            }

            try (Program container = awaitReady(image.start(volume, variables), port)) {
                assertThat(http.get("/api/me", bearer(token)).reason())
                        .as(container.out())
                        .isEqualTo("token_revoked");
            }
        }
    }

    @Test
    void healthCheckFailsOnAnythingButReady() {
        Path volume = image.newVolume();
        List<String> variables;
        try (LoopbackServer notReady = new LoopbackServer(null, request -> LoopbackServer.Response.empty(503))) {
            variables = on(URI.create(notReady.url()).getPort());
            assertThat(image.checkHealth(volume, variables)).isEqualTo(1);
        }
        assertThat(image.checkHealth(volume, variables)).isEqualTo(1);
    }

    @Test
    void localProfileIsOffUntilItIsAskedFor() {
        int port = Ports.free();
        Path volume = image.newVolume();
        Program bare = image.start(volume, on(port));
        assertThat(bare.awaitExit(PATIENCE)).isEqualTo(2);
        assertThat(bare.out() + bare.err()).contains("OKTA_OAUTH2_ISSUER");

        try (Program container = awaitReady(image.start(volume, on(port, "SPRING_PROFILES_ACTIVE=local")), port)) {
            String token = image.start(volume, List.of(), "sign")
                    .awaitSuccess(PATIENCE)
                    .strip();
            assertThat(new Http("http://127.0.0.1:" + port)
                            .get("/api/me", bearer(token))
                            .status())
                    .as(container.out())
                    .isEqualTo(200);
        }
    }

    @Test
    void commandPrintsOnlyItsResult() {
        try (FakeOkta okta = FakeOkta.start()) {
            Program decode = image.start(
                    image.newVolume(),
                    List.of(),
                    "decode",
                    "--json",
                    okta.token().sign());

            assertThat(Json.read(decode.awaitSuccess(PATIENCE))
                            .at("/claims/sub")
                            .stringValue())
                    .isEqualTo(FakeOkta.SUBJECT);
        }
    }

    @Test
    void holdsABillOfMaterialsAndNoSecretsOrLeftovers() throws IOException {
        assertThat(image.config().path("Volumes").propertyNames()).containsExactly("/data");
        assertThat(image.root().resolve("data")).isEmptyDirectory();
        assertThat(image.root().resolve("tmp")).isEmptyDirectory();
        assertThat(image.root().resolve("app").toFile().list())
                .containsExactlyInAnyOrder(
                        "healthcheck.sh", "jvm.options", "lib", "native", "tokengate.aot", "tokengate.jar", "train.sh");
        try (JarFile jar = new JarFile(image.root().resolve("app/tokengate.jar").toFile())) {
            assertThat(jar.stream().map(JarEntry::getName))
                    .contains("META-INF/sbom/application.cdx.json")
                    .noneMatch(name -> name.contains(PLANTED));
        }
    }

    private static List<String> on(int port, String... variables) {
        return Stream.concat(Stream.of("SERVER_ADDRESS=127.0.0.1", "SERVER_PORT=" + port), Stream.of(variables))
                .toList();
    }

    private static Program awaitReady(Program container, int port) {
        return container.awaitReply("http://127.0.0.1:" + port + "/actuator/health/readiness");
    }
}
