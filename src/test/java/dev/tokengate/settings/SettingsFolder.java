package dev.tokengate.settings;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Settings as an operator leaves them: files in a folder, and variables. */
public final class SettingsFolder {
    private final Path folder;
    private final Map<String, String> variables = new LinkedHashMap<>();

    public SettingsFolder(Path folder) {
        this.folder = folder;
        variables.put("SPRING_CONFIG_ADDITIONAL_LOCATION", "optional:file:" + folder + "/");
    }

    /** Each is NAME=value. */
    public SettingsFolder env(String... assignments) {
        for (String assignment : assignments) {
            String[] parts = assignment.split("=", 2);
            variables.put(parts[0], parts[1]);
        }
        return this;
    }

    public SettingsFolder file(String name, String text) {
        return file(name, text.getBytes(UTF_8));
    }

    public SettingsFolder file(String name, byte[] content) {
        try {
            Files.createDirectories(folder.resolve(name).getParent());
            Files.write(folder.resolve(name), content);
            return this;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** For {@link TestServer}. */
    public String[] variables() {
        return variables.entrySet().stream().map(Object::toString).toArray(String[]::new);
    }

    /** As the command line reads them, which is as the server does. */
    public Setup read() {
        PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
        Shell shell = new Shell(
                InputStream.nullInputStream(),
                nowhere,
                nowhere,
                false,
                false,
                variables,
                folder,
                Clock.systemUTC(),
                pause -> {});
        Setup setup = new Setup(shell, List.of());
        setup.trust();
        return setup;
    }

    /** What the operator is told. */
    public static String refusal(ThrowingCallable start) {
        Throwable failure = catchThrowable(start);
        assertThat(failure).as("the startup failure").isNotNull();
        SettingsException refused = SettingsException.within(failure);
        assertThat(refused).as(failure.toString()).isNotNull();
        return refused.getMessage() + " " + refused.fix();
    }
}
