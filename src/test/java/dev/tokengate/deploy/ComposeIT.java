package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;
import tools.jackson.databind.JsonNode;

/** The compose files as Compose itself reads them, which takes no Docker engine. */
@Tag("real")
class ComposeIT {
    @TempDir
    Path root;

    /** A copy, so that the developer's own .env plays no part. */
    @BeforeEach
    void copySamples() throws IOException {
        FileSystemUtils.copyRecursively(Samples.PROJECT.resolve("deploy"), root.resolve("deploy"));
    }

    @Test
    void onlyTheGatewayIsPublishedAndEveryMountExists() {
        JsonNode services = services(Map.of());

        assertThat(services.findValues("ports")).containsExactly(services.at("/gateway/ports"));
        assertThat(services.findValuesAsString("host_ip")).containsExactly("127.0.0.1");
        assertThat(services.findParents("source"))
                .filteredOn(mount -> mount.path("type").stringValue().equals("bind"))
                .hasSize(3)
                .allSatisfy(mount ->
                        assertThat(Path.of(mount.path("source").stringValue())).exists());
    }

    @Test
    void settingsComeFromTheRootsDotEnvUnlessTheShellHasThem() throws IOException {
        Files.writeString(root.resolve(".env"), """
                OKTA_OAUTH2_ISSUER=https://file.example.com
                OKTA_OAUTH2_AUDIENCE=api://file
                TOKENGATE_CLOCK_SKEW=5s
                SERVER_PORT=9000
                """);

        assertThat(environment(Map.of("OKTA_OAUTH2_AUDIENCE", "api://shell")))
                .containsEntry("OKTA_OAUTH2_ISSUER", "https://file.example.com")
                .containsEntry("OKTA_OAUTH2_AUDIENCE", "api://shell")
                .containsEntry("TOKENGATE_CLOCK_SKEW", "5s")
                .containsEntry("SERVER_PORT", "8080");
    }

    @Test
    void storeIsCreatedOnlyOnRequestOrForALocalTry() {
        String create = "TOKENGATE_REVOCATION_CREATE_STORE";

        assertThat(environment(Map.of())).containsEntry(create, "false");
        assertThat(environment(Map.of(create, "true"))).containsEntry(create, "true");
        assertThat(environment(Map.of("COMPOSE_FILE", "deploy/compose.yaml:deploy/compose.local.yaml")))
                .containsEntry(create, "true")
                .containsEntry("SPRING_PROFILES_ACTIVE", "local");
    }

    private Map<String, String> environment(Map<String, String> shell) {
        return services(shell)
                .at("/tokengate/environment")
                .propertyStream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey, variable -> variable.getValue().stringValue()));
    }

    private JsonNode services(Map<String, String> shell) {
        ProcessBuilder command = Tools.command(root, "docker-compose", "config", "--format", "json");
        command.environment().put("COMPOSE_FILE", "deploy/compose.yaml");
        command.environment().putAll(shell);
        return Json.read(Tools.output(command)).required("services");
    }
}
