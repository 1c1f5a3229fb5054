package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.Json;
import dev.tokengate.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** The project's Dockerfile, built by buildah on stand-in base images, in a storage of its own. Needs root. */
final class Image {
    private static final Duration PATIENCE = Duration.ofMinutes(15);
    private static final String NAME = "localhost/tokengate";
    private static final String NO_NETWORK = "ip link set lo up && exec \"$@\"";

    private final Path folder;
    private final JsonNode config;
    private final Path root;

    /** Maven inside the build is served from the local repository of the Maven that runs this test. */
    Image(Path folder, Path context) throws IOException {
        this.folder = folder;
        Files.writeString(folder.resolve("storage.conf"), """
                [storage]
                driver = "vfs"
                graphroot = "%1$s/graph"
                runroot = "%1$s/run"
                """.formatted(folder));
        run("bash", Samples.PROJECT.resolve(".ci/stand-in-images").toString());
        run(
                "unshare",
                "--net",
                "sh",
                "-c",
                NO_NETWORK,
                "sh",
                "buildah",
                "bud",
                "--format=docker",
                "--pull-never",
                "--tag=" + NAME,
                "--build-arg=BUILD_IMAGE=localhost/stand-in-build",
                "--build-arg=RUNTIME_IMAGE=localhost/stand-in-runtime",
                "--volume=" + System.getProperty("localRepository") + ":/mirror:ro",
                context.toString());
        config = Json.read(run("buildah", "inspect", "--type=image", NAME)).at("/Docker/config");
        root = Path.of(run("buildah", "mount", run("buildah", "from", "--pull-never", NAME)));
    }

    JsonNode config() {
        return config;
    }

    Path root() {
        return root;
    }

    /** Starts the entry point, with the image's user, folder and environment. */
    Program start(Path volume, List<String> variables, String... arguments) {
        List<String> command = new ArrayList<>(Samples.strings(config.path("Entrypoint")));
        command.addAll(List.of(arguments));
        return execute(volume, variables, command);
    }

    int checkHealth(Path volume, List<String> variables) {
        List<String> test = Samples.strings(config.at("/Healthcheck/Test"));
        assertThat(test).startsWith("CMD");
        return execute(volume, variables, test.subList(1, test.size())).awaitExit(PATIENCE);
    }

    /** As an engine makes one: with the owner and mode of the image's own folder. */
    Path newVolume() {
        Path volume = folder.resolve("volume-" + UUID.randomUUID());
        run("cp", "-a", root.resolve("data").toString(), volume.toString());
        return volume;
    }

    private Program execute(Path volume, List<String> variables, List<String> command) {
        List<String> script = List.of(
                "bash",
                Samples.PROJECT.resolve(".ci/run-read-only").toString(),
                root.toString(),
                volume.toString(),
                config.path("User").stringValue(),
                config.path("WorkingDir").stringValue());
        return Program.start(
                new ProcessBuilder(Stream.of(script, Samples.strings(config.path("Env")), variables, command)
                        .flatMap(List::stream)
                        .toList()));
    }

    private String run(String... command) {
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment()
                .putAll(Map.of(
                        "CONTAINERS_STORAGE_CONF",
                                folder.resolve("storage.conf").toString(),
                        "BUILDAH_ISOLATION", "chroot",
                        "TMPDIR", folder.toString()));
        return Program.start(builder).awaitSuccess(PATIENCE).strip();
    }
}
