import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** How each server is launched. */
final class Contenders {
    static final String LARGE_HEAP = "1g";
    static final String SMALL_HEAP = "256m";
    static final int FEW_RULES = 3;
    static final String CLAIMS = "/api/claims";
    static final Path SERVER = Benchmark.WORK.resolve("tokengate.jar");

    private static final Path BENCH = Path.of("bench").toAbsolutePath();
    private static final Path APP = Benchmark.WORK.resolve("app");

    private final Issuer issuer;

    Contenders(Issuer issuer) {
        this.issuer = issuer;
    }

    private static String java(int version) {
        return System.getenv("JAVA" + version + "_HOME") + "/bin/java";
    }

    /** Every plain jar gets the collector and object layout that the image uses. */
    static List<String> plainJar(int version, Path jar) {
        List<String> command = new ArrayList<>(
                List.of(java(version), "-XX:+UseSerialGC", "-Xmx" + LARGE_HEAP, "-jar", jar.toString()));
        if (version >= 25) {
            command.add(1, "-XX:+UseCompactObjectHeaders");
        }
        return command;
    }

    Program image(String heap, String... settings) throws IOException {
        return image(new Program(), heap, settings);
    }

    /** As the image launches it: extracted, with its AOT cache. */
    Program image(Program program, String heap, String... settings) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                java(25),
                "@" + BENCH.resolveSibling("deploy/image/jvm.options"),
                "-XX:AOTCache=" + APP.resolve("tokengate.aot"),
                "-Dorg.sqlite.lib.path=" + APP.resolve("native"),
                "-Xmx" + heap,
                "-jar",
                APP.resolve("tokengate.jar").toString()));
        return withRules(program, command, FEW_RULES, settings);
    }

    Program tokengate(int version, String... settings) throws IOException {
        return withRules(new Program(), plainJar(version, SERVER), FEW_RULES, settings);
    }

    Program withRules(Program program, List<String> command, int rules, String... settings) throws IOException {
        StringBuilder yaml = new StringBuilder("tokengate.routes:\n");
        for (int i = 0; i < rules; i++) {
            yaml.append("  - {path: /service").append(1000 + i).append("/**, methods: [GET], scopes: [orders:read]}\n");
        }
        Files.writeString(program.folder.resolve("application.yml"), yaml);
        return startSpring(program, command, settings);
    }

    Program stockSpring(int version, String... settings) throws IOException {
        return application(version, "spring/target/spring.jar", settings);
    }

    Program withLibrary(int version) throws IOException {
        return application(version, "spring/target/library/spring.jar");
    }

    Program webFlux(boolean withLibrary) throws IOException {
        Path jar = BENCH.resolve(withLibrary ? "webflux/target/library/webflux.jar" : "webflux/target/webflux.jar");
        return startSpring(new Program(), plainJar(25, jar));
    }

    /** Virtual threads where Java has them, and otherwise a small pool. */
    private Program application(int version, String jar, String... settings) throws IOException {
        List<String> command = plainJar(version, BENCH.resolve(jar));
        command.addAll(
                version >= 21
                        ? List.of("--spring.threads.virtual.enabled=true")
                        : List.of("--server.tomcat.threads.max=8", "--server.tomcat.threads.min-spare=8"));
        return startSpring(new Program(), command, settings);
    }

    private Program startSpring(Program program, List<String> command, String... settings) throws IOException {
        command.addAll(List.of("--server.address=127.0.0.1", "--server.port=" + program.port));
        command.add("--spring.security.oauth2.resourceserver.jwt.issuer-uri=" + issuer.url());
        command.addAll(List.of(settings));
        return program.start(command, Map.of());
    }

    Program quarkus(int version) throws IOException {
        Program program = new Program();
        return program.start(
                plainJar(version, BENCH.resolve("quarkus/target/quarkus-app/quarkus-run.jar")),
                Map.of("QUARKUS_HTTP_PORT", "" + program.port, "QUARKUS_OIDC_AUTH_SERVER_URL", issuer.url()));
    }

    Program haproxy() throws Exception {
        Program program = new Program();
        issuer.writePublicKey(program.folder.resolve("public.pem"));
        return program.start(
                List.of("haproxy", "-db", "-f", BENCH.resolve("haproxy.cfg").toString()),
                Map.of("PORT", "" + program.port, "ISSUER", issuer.url()));
    }
}
