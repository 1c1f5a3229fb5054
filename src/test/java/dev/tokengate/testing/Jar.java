package dev.tokengate.testing;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Runs the packaged jar as a user would, with none of the developer's own settings in its environment. */
public final class Jar {
    private static final Duration PATIENCE = Duration.ofSeconds(120);
    // The JVM's option variables are here because it announces them on standard error.
    private static final Pattern SETTINGS = Pattern.compile(
            "(OKTA|CLIENT|TOKENGATE|SPRING|SERVER|MANAGEMENT)_.*|ISSUER|SECRET|SCOPE|DEBUG|.*_PROXY"
                    + "|JAVA_TOOL_OPTIONS|(JDK)?_JAVA_OPTIONS",
            Pattern.CASE_INSENSITIVE);

    private final Path workingDir;
    private final Map<String, String> environment = new HashMap<>();
    private Path file = Path.of(System.getProperty("project.dir", "."), "target", "tokengate.jar");
    private String input = "";

    private Jar(Path workingDir) {
        this.workingDir = workingDir;
    }

    public static Jar in(Path workingDir) {
        return new Jar(workingDir);
    }

    public Jar env(String name, String value) {
        environment.put(name, value);
        return this;
    }

    public Jar stdin(String text) {
        input = text;
        return this;
    }

    /** Runs a copy of the jar instead of the one in {@code target}. */
    public Jar file(Path copy) {
        file = copy;
        return this;
    }

    /** Runs to the end. */
    public Result run(String... args) {
        Child child = new Child(command(List.of(args)), input);
        return new Result(child.awaitExit(PATIENCE), child.out(), child.err());
    }

    /** Starts the server on loopback and waits until it is live, which may be before it is ready. */
    public Server serve(String... args) {
        List<String> all = new ArrayList<>(List.of(args));
        if (option(all, "--server.address=").isEmpty()) {
            all.add("--server.address=" + Ports.LOOPBACK);
        }
        if (option(all, "--server.port=").isEmpty()) {
            all.add("--server.port=" + Ports.free());
        }
        String port = option(all, "--server.port=").orElseThrow();
        Optional<String> managementPort = option(all, "--management.server.port=");
        if (managementPort.isPresent()
                && !managementPort.get().equals(port)
                && option(all, "--management.server.address=").isEmpty()) {
            all.add("--management.server.address=" + Ports.LOOPBACK);
        }
        Child child = new Child(command(all).redirectErrorStream(true), input);
        child.awaitReply(
                "http://" + Ports.LOOPBACK + ":" + managementPort.orElse(port) + "/actuator/health/liveness", PATIENCE);
        return new Server(child, Integer.parseInt(port));
    }

    private static Optional<String> option(List<String> args, String prefix) {
        return args.stream()
                .filter(arg -> arg.startsWith(prefix))
                .findFirst()
                .map(arg -> arg.substring(prefix.length()));
    }

    private ProcessBuilder command(List<String> args) {
        if (!Files.isRegularFile(file)) {
            throw new AssertionError(file + " is missing. Tests named *IT run with ./mvnw verify.");
        }
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        List<String> command = new ArrayList<>(List.of(
                java,
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                // Otherwise loading classes sets off full collections, a fifth of a startup.
                "-XX:MetaspaceSize=128m",
                "-jar",
                file.toAbsolutePath().toString()));
        command.addAll(args);
        ProcessBuilder builder = new ProcessBuilder(command).directory(workingDir.toFile());
        builder.environment().keySet().removeIf(SETTINGS.asMatchPredicate());
        builder.environment().putAll(environment);
        return builder;
    }

    /** How a run ended. */
    public record Result(int exitCode, String out, String err) {}

    /** A running server. */
    public static final class Server implements AutoCloseable {
        private final Child child;
        private final int port;

        private Server(Child child, int port) {
            this.child = child;
            this.port = port;
        }

        public Http http() {
            return new Http(url());
        }

        public String url() {
            return "http://" + Ports.LOOPBACK + ":" + port;
        }

        public int port() {
            return port;
        }

        public long pid() {
            return child.pid();
        }

        /** Standard output and standard error so far. */
        public String output() {
            return child.out();
        }

        /** Sends SIGTERM and waits for the exit code. */
        public int terminate() {
            return child.terminate();
        }

        /** Sends SIGKILL and waits for the end. */
        public void kill() {
            child.kill();
        }

        @Override
        public void close() {
            kill();
        }
    }
}
