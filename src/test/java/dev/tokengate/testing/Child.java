package dev.tokengate.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** A process that a test started. Its streams are files, so no pipe can fill up; it ends with this JVM at the latest. */
final class Child {
    private static final Set<Child> RUNNING = ConcurrentHashMap.newKeySet();

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> RUNNING.forEach(Child::kill)));
    }

    private final Path out;
    private final Path err;
    private final Process process;

    Child(ProcessBuilder command, String input) {
        try {
            out = scratchFile();
            err = scratchFile();
            process = command.redirectInput(
                            Files.writeString(scratchFile(), input).toFile())
                    .redirectOutput(out.toFile())
                    .redirectError(err.toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        RUNNING.add(this);
        process.onExit().thenRun(() -> RUNNING.remove(this));
    }

    String out() {
        return read(out);
    }

    String err() {
        return read(err);
    }

    long pid() {
        return process.pid();
    }

    boolean alive() {
        return process.isAlive();
    }

    int awaitExit(Duration limit) {
        if (!endsWithin(limit)) {
            kill();
            throw new AssertionError("Still running after " + limit + ":\n" + out() + err());
        }
        return process.exitValue();
    }

    /** Waits for a 200 from the URL, and fails with the output if the process ends or time runs out. */
    void awaitReply(String url, Duration limit) {
        long deadline = System.nanoTime() + limit.toNanos();
        while (!replies(url)) {
            if (endsWithin(Duration.ofMillis(100)) || System.nanoTime() - deadline > 0) {
                throw new AssertionError("No 200 from " + url + " (exit code " + kill() + "):\n" + out() + err());
            }
        }
    }

    int terminate() {
        process.destroy();
        return awaitExit(Duration.ofSeconds(60));
    }

    int kill() {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        return process.destroyForcibly().onExit().join().exitValue();
    }

    private boolean endsWithin(Duration limit) {
        try {
            return process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    private static boolean replies(String url) {
        try {
            return new Http(url).get("").status() == 200;
        } catch (UncheckedIOException e) {
            return false;
        }
    }

    private static Path scratchFile() throws IOException {
        Path file = Files.createTempFile("tokengate-test", ".txt");
        file.toFile().deleteOnExit();
        return file;
    }

    private static String read(Path file) {
        try {
            return new String(Files.readAllBytes(file), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
