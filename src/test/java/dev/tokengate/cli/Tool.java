package dev.tokengate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.cli.shell.Shell;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The command line inside the test's JVM, in a folder and an environment of its own. */
final class Tool {
    static final String SECRET = "7c32d31dbdd39f2111da0b1dea59e94f3ed715fd8cdf0ca3ecf354ca1a2e3e30";
    static final String FIXED_CLAIMS = "{\"user_id\":1,\"role\":\"admin\",\"exp\":1593828222}";
    static final String FIXED_TOKEN = Base64URL.encode("{\"typ\":\"JWT\",\"alg\":\"HS256\"}") + "."
            + Base64URL.encode(FIXED_CLAIMS) + ".ZWmg_MsjGvhurEwO8Y4e1GPBtdPe_VLhwD57gmhsKk8";

    private final Path folder;
    private final Map<String, String> variables = new HashMap<>();
    private byte[] input = new byte[0];
    private boolean terminal;
    private Clock clock = Clock.systemUTC();
    private Consumer<String> onPause = err -> {};
    final List<Duration> pauses = new ArrayList<>();

    Tool(Path folder) {
        this.folder = folder;
        // Spring and the settings take these two from the working directory, which a test cannot change.
        env("TOKENGATE_DATA_DIR", folder.resolve("data").toString());
        env("SPRING_CONFIG_ADDITIONAL_LOCATION", "optional:file:" + folder + "/");
    }

    Tool env(String name, String value) {
        variables.put(name, value);
        return this;
    }

    Tool client(String issuer, String id, String secret) {
        return env("ISSUER", issuer)
                .env("CLIENT_ID", id)
                .env("CLIENT_SECRET", secret)
                .env("SCOPE", "orders:read");
    }

    Tool stdin(byte[] bytes) {
        input = bytes;
        return this;
    }

    Tool stdin(String text) {
        return stdin(text.getBytes(UTF_8));
    }

    Tool onTerminal() {
        terminal = true;
        return this;
    }

    Tool at(long epochSecond) {
        clock = Clock.fixed(Instant.ofEpochSecond(epochSecond), ZoneOffset.UTC);
        return this;
    }

    /** Runs in place of each wait, with standard error so far. */
    Tool onPause(Consumer<String> action) {
        onPause = action;
        return this;
    }

    Tool file(String name, String text) {
        try {
            Files.writeString(folder.resolve(name), text);
            return this;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Outcome run(String... args) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        Consumer<Duration> pause = duration -> {
            pauses.add(duration);
            onPause.accept(err.toString());
        };
        Shell shell = new Shell(
                new ByteArrayInputStream(input),
                new PrintWriter(out),
                new PrintWriter(err),
                terminal,
                terminal,
                variables,
                folder,
                clock,
                pause);
        return new Outcome(Cli.run(shell, List.of(args)), out.toString(), err.toString());
    }
}
