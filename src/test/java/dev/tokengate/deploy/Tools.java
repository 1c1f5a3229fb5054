package dev.tokengate.deploy;

import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.tokengate.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The outside programs that run the samples. */
final class Tools {
    static final Duration PATIENCE = Duration.ofMinutes(3);

    /** Where .ci/run installs what Debian lacks. */
    private static final Path OWN = Samples.PROJECT.resolve(".tools/bin");

    private static Path nodePackage;

    private Tools() {}

    /** With no variable but PATH and HOME, so that it heeds no proxy and none of the developer's settings. */
    static ProcessBuilder command(Path home, String program, String... arguments) {
        ProcessBuilder command = inherited(home, program, arguments);
        command.environment().keySet().retainAll(Set.of("PATH"));
        command.environment().put("HOME", home.toString());
        return command;
    }

    static String output(ProcessBuilder command) {
        return Program.start(command).awaitSuccess(PATIENCE);
    }

    /** The backend that is made with the MCP SDK, once it listens. */
    static Program nodeBackend(int port) throws IOException {
        ProcessBuilder command = node("server.js");
        command.environment().put("PORT", String.valueOf(port));
        return Program.start(command).awaitReply("http://127.0.0.1:" + port + "/");
    }

    /** Runs a script of src/test/resources/mcp in a copy of that folder, where its packages are installed. */
    static synchronized ProcessBuilder node(String... arguments) throws IOException {
        if (nodePackage == null) {
            Path copy = Files.createDirectories(Samples.PROJECT.resolve("target/mcp"));
            for (String name : List.of("package.json", "package-lock.json", "server.js", "client.js")) {
                Files.copy(
                        Samples.PROJECT.resolve("src/test/resources/mcp").resolve(name),
                        copy.resolve(name),
                        StandardCopyOption.REPLACE_EXISTING);
            }
            output(inherited(copy, "npm", "ci", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"));
            nodePackage = copy;
        }
        return command(nodePackage, "node", arguments);
    }

    private static ProcessBuilder inherited(Path folder, String program, String... arguments) {
        // Debian leaves /usr/sbin off an ordinary user's PATH.
        String path = OWN + ":" + System.getenv("PATH") + ":/usr/sbin";
        Path found = Stream.of(path.split(":"))
                .map(entry -> Path.of(entry).resolve(program))
                .filter(Files::isExecutable)
                .findFirst()
                .orElseThrow(() -> new AssertionError(program + " is not installed. .ci/run installs it."));
        ProcessBuilder command = new ProcessBuilder(found.toString()).directory(folder.toFile());
        command.command().addAll(List.of(arguments));
        command.environment().put("PATH", path);
        return command;
    }
}
