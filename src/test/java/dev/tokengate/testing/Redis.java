package dev.tokengate.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A real redis-server on loopback. It saves only when told to, so a restart finds it empty or at the last SAVE. */
public final class Redis implements AutoCloseable {
    private final int port = Ports.free();
    private final Path folder;
    private final List<String> options;
    private Child child;

    private Redis(Path folder, List<String> options) {
        this.folder = folder;
        this.options = options;
        resume();
    }

    /** @param options lines of redis.conf, or {@code --sentinel} */
    public static Redis start(Path folder, String... options) {
        return new Redis(folder, List.of(options));
    }

    public int port() {
        return port;
    }

    /** What makes a server use this Redis, followed by the given settings. */
    public String[] settings(String... more) {
        return Stream.concat(
                        Stream.of(
                                "--tokengate.revocation.store=redis",
                                "--spring.data.redis.host=" + Ports.LOOPBACK,
                                "--spring.data.redis.port=" + port),
                        Stream.of(more))
                .toArray(String[]::new);
    }

    /** Runs redis-cli with these arguments. */
    public String call(String... arguments) {
        List<String> command = new ArrayList<>(List.of("redis-cli", "-h", Ports.LOOPBACK, "-p", "" + port));
        command.addAll(List.of(arguments));
        Child client = new Child(new ProcessBuilder(command), "");
        client.awaitExit(Duration.ofSeconds(60));
        return client.out().strip();
    }

    /** Starts it again on the same port. */
    public void resume() {
        List<String> lines = new ArrayList<>(List.of("bind " + Ports.LOOPBACK, "port " + port, "save \"\""));
        List<String> command = new ArrayList<>(List.of("redis-server", "redis.conf"));
        options.forEach(option -> (option.startsWith("--") ? command : lines).add(option));
        try {
            Files.write(Files.createDirectories(folder).resolve("redis.conf"), lines);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        child = new Child(new ProcessBuilder(command).directory(folder.toFile()), "");
        await().atMost(Duration.ofSeconds(60))
                .untilAsserted(() -> assertThat(call("PING")).as(child.out()).containsAnyOf("PONG", "NOAUTH"));
    }

    public void kill() {
        child.kill();
    }

    @Override
    public void close() {
        kill();
    }

    public String address() {
        return Ports.LOOPBACK + ":" + port;
    }

    public void awaitInfo(String section, String pattern) {
        await().atMost(Duration.ofSeconds(60))
                .untilAsserted(() -> assertThat(call("INFO", section)).containsPattern(pattern));
    }
}
