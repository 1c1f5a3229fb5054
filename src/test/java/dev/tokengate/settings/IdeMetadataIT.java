package dev.tokengate.settings;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.Json;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class IdeMetadataIT {
    @Test
    void theLibraryDescribesEverySetting() throws IOException {
        Path library = Path.of(System.getProperty("project.dir", "."), "target/library/tokengate.jar");
        try (FileSystem jar = FileSystems.newFileSystem(library)) {
            JsonNode described =
                    Json.read(Files.readString(jar.getPath("META-INF/spring-configuration-metadata.json")));
            // An IDE finds the keys of a list's items from its type.
            assertThat(described
                            .get("properties")
                            .valueStream()
                            .map(each -> each.get("name").asString()))
                    .containsAll(KnownKeys.ALL.documented.keySet().stream()
                            .filter(key -> key.startsWith("tokengate."))
                            .map(key -> key.replaceFirst("\\[n].*", ""))
                            .toList());
        }
    }
}
