package dev.tokengate;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jwt.JWT;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Keycloak;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.Program;
import dev.tokengate.testing.Redis;
import dev.tokengate.testing.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.jar.JarFile;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.util.FileSystemUtils;

/** The library from outside: Maven builds other people's applications on it, without our optional dependencies. */
class LibraryIT {
    private static final Path PROJECT = Path.of(System.getProperty("project.dir", "."));
    private static final Path LIBRARY = PROJECT.resolve("target/library/tokengate.jar");
    private static final String EDGE = "edge/target/edge.jar";
    private static final String JWT = "--spring.security.oauth2.resourceserver.jwt.";
    private static final List<String> SHORT_LIVED_JVM = List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    @TempDir
    static Path builds;

    @TempDir
    Path folder;

    private final int port = Ports.free();
    private final String url = "http://127.0.0.1:" + port;
    private final Http http = new Http(url);

    /** One run of Maven builds and tests them all. */
    @BeforeAll
    static void buildTheApplications() throws IOException {
        String pom = Files.readString(PROJECT.resolve("pom.xml"));
        String version = find("<artifactId>tokengate</artifactId>\\s*<version>(.*?)<", pom)
                .group(1);
        Path repository = repositoryWithoutTokengate();
        Path installed = Files.createDirectories(repository.resolve("dev/tokengate/tokengate/" + version));
        Files.copy(LIBRARY, installed.resolve("tokengate-" + version + ".jar"));
        Files.writeString(installed.resolve("tokengate-" + version + ".pom"), pom);

        String example = copy("docs/example", "example");
        String dependency = find("(?s)<dependency>\\s*<groupId>dev.tokengate<.*?</dependency>", example)
                .group();
        copy("docs/example-gateway", "edge");
        String stock = copy("src/test/migration", "stock");
        copy("src/test/migration", "migrated");
        Files.writeString(
                builds.resolve("migrated/pom.xml"),
                stock.replace("</dependencies>", dependency + "</dependencies>")
                        .replace("<artifactId>shop<", "<artifactId>migrated<"));
        Files.writeString(builds.resolve("pom.xml"), """
                <project>
                  <modelVersion>4.0.0</modelVersion>
                  <groupId>com.example</groupId><artifactId>all</artifactId><version>1</version>
                  <packaging>pom</packaging>
                  <modules><module>example</module><module>edge</module><module>stock</module><module>migrated</module></modules>
                </project>
                """);

        ProcessBuilder maven = new ProcessBuilder(
                        PROJECT.resolve("mvnw").toAbsolutePath().toString(),
                        "--batch-mode",
                        "--threads=2",
                        "--no-transfer-progress",
                        "-Dmaven.repo.local=" + repository,
                        "-Dmaven.test.redirectTestOutputToFile",
                        "-DfailIfNoTests",
                        "-DargLine=" + String.join(" ", SHORT_LIVED_JVM),
                        "package")
                .directory(builds.toFile());
        maven.environment().keySet().removeIf(name -> name.matches("(OKTA|TOKENGATE|SPRING|SERVER|ISSUER)_.*"));
        maven.environment().put("JAVA_HOME", System.getProperty("java.home"));
        maven.environment().merge("MAVEN_OPTS", SHORT_LIVED_JVM.get(0), (theirs, ours) -> theirs + " " + ours);
        Program.start(maven).awaitSuccess(Duration.ofMinutes(15));
    }

    @Test
    void aStockApplicationPassesTheSameTestsWithTheDependency() {
        String reports = "/target/surefire-reports/shop.ShopTest";
        for (String build : List.of("stock", "migrated")) {
            assertThat(builds.resolve(build + reports + ".txt"))
                    .content()
                    .containsPattern("Tests run: [1-9]\\d*, Failures: 0, Errors: 0, Skipped: 0");
        }
        assertThat(builds.resolve("stock" + reports + "-output.txt")).content().doesNotContain("claim_invalid");
        assertThat(builds.resolve("migrated" + reports + "-output.txt"))
                .content()
                .contains("claim_invalid");
    }

    @Test
    void theDependencyAddsUnderFourMegabytesAndNoSettingsFile() throws IOException {
        long stock = Files.size(builds.resolve("stock/target/shop.jar"));
        assertThat(Files.size(builds.resolve("migrated/target/shop.jar")) - stock)
                .isBetween(Files.size(LIBRARY), 4_000_000L);
        assertThat(entriesOf(LIBRARY)).allMatch(name -> name.matches("META-INF/.*|dev/.*|inspector/.*"));
    }

    @Test
    @Tag("real")
    void theExampleTakesKeycloaksTokensAndOutlastsIt() {
        Keycloak keycloak = Keycloak.shared();
        ProcessBuilder command = example();
        command.environment().put("ISSUER_URI", keycloak.issuer());
        try (Program example = serve(command)) {
            assertThat(orders(keycloak.clientToken("orders:read")).status()).isEqualTo(200);
            Http.Reply refused = orders(keycloak.clientToken());
            assertThat(refused.status()).isEqualTo(403);
            assertThat(refused.reason()).isEqualTo("scope_missing");

            String neverSeen = keycloak.clientToken("orders:read");
            keycloak.stop();
            assertThat(orders(neverSeen).status()).isEqualTo(200);
            assertThat(example.out()).doesNotContain("curl -H");
        }
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void theExampleRunsOfflineInTheProfileLocal() {
        try (Program example = serve(example("--spring.profiles.active=local"))) {
            await().atMost(PATIENCE).until(() -> example.out().contains(url));
            MatchResult curl = find("(?m)^curl -H \"Authorization: Bearer (\\S+)\" (\\S+)$", example.out());
            assertThat(curl.group(2)).isEqualTo(url + "/orders");
            assertThat(orders(curl.group(1)).json().at("/0/owner").asString()).isEqualTo("developer");
            assertThat(http.get("/orders").reason()).isEqualTo("token_missing");
            for (String path : List.of("/api/me", "/auth/check", "/inspector", "/inspector/page.js", "/v3/api-docs")) {
                assertThat(http.get(path, bearer(curl.group(1))).status())
                        .as(path)
                        .isEqualTo(404);
            }
        }
    }

    @Test
    void oktasKeysAndAPemFileWorkWithoutBouncyCastleAndLeaveNoFile(@TempDir Path keys) throws Exception {
        assertThat(entriesOf(builds.resolve("example/target/orders.jar"))).noneMatch(name -> name.contains("/bc"));
        try (FakeOkta okta = FakeOkta.start()) {
            String key = Base64.getMimeEncoder()
                    .encodeToString(okta.signingKey().toPublicKey().getEncoded());
            Path pem = Files.writeString(
                    keys.resolve("public.pem"), "-----BEGIN PUBLIC KEY-----\n" + key + "\n-----END PUBLIC KEY-----\n");
            try (Program example = serve(example(
                    "--okta.oauth2.issuer=" + okta.issuer(),
                    "--okta.oauth2.audience=api://orders",
                    JWT + "public-key-location=" + pem.toUri()))) {
                String token = okta.token()
                        .claim("aud", "api://orders")
                        .scopes("orders:read")
                        .sign();
                assertThat(orders(token).status()).as(example.out()).isEqualTo(200);
                assertThat(orders(okta.token().sign()).reason()).isEqualTo("audience_mismatch");
            }
            assertThat(okta.requests()).isZero();
        }
        assertThat(folder).isEmptyDirectory();
    }

    @ParameterizedTest
    @CsvSource({"embedded, org.xerial:sqlite-jdbc", "redis, org.springframework.boot:spring-boot-starter-data-redis"})
    void aStoreWithoutItsDriverNamesTheDependency(String store, String dependency) {
        try (Program example =
                Program.start(example("--spring.profiles.active=local", "--tokengate.revocation.store=" + store))) {
            assertThat(example.awaitExit(PATIENCE)).isNotZero();
            assertThat(example.out())
                    .contains("Add the dependency " + dependency)
                    .doesNotContain("\tat ");
        }
    }

    @Test
    @Tag("real")
    void theGatewayExampleRefusesWhatAServerHasRevoked() throws IOException {
        assertThat(entriesOf(builds.resolve(EDGE)))
                .noneMatch(name -> name.matches(".*(servlet|tomcat-embed-core|webmvc).*"));
        AtomicInteger forwarded = new AtomicInteger();
        try (FakeOkta okta = FakeOkta.start();
                Redis redis = Redis.start(folder);
                TestServer server = TestServer.trusting(okta, redis.settings()).awaitReady();
                LoopbackServer backend = new LoopbackServer(
                        null, request -> LoopbackServer.Response.json(200, forwarded.incrementAndGet()));
                Program edge = serve(application(
                        EDGE,
                        "--ISSUER_URI=" + okta.issuer(),
                        "--REDIS_URL=redis://127.0.0.1:" + redis.port(),
                        "--BACKEND_URL=" + backend.url()))) {
            String token = okta.token().scopes("profile").sign();
            await().atMost(PATIENCE)
                    .untilAsserted(() ->
                            assertThat(orders(token).status()).as(edge.out()).isEqualTo(200));
            assertThat(http.get("/whoami", bearer(token)).reason()).isEqualTo("scope_missing");

            assertThat(server.http().post("/api/logout", "", bearer(token)).status())
                    .isEqualTo(204);

            await().until(() -> "token_revoked".equals(orders(token).header("X-Auth-Reason")));
            int before = forwarded.get();
            assertThat(orders(token).status()).isEqualTo(401);
            assertThat(http.get("/orders").reason()).isEqualTo("token_missing");
            assertThat(forwarded).hasValue(before);
        }
    }

    @Test
    void theGatewayExampleRunsOfflineInTheProfileLocal() {
        try (Program edge =
                serve(application(EDGE, "--spring.profiles.active=local", "--tokengate.revocation.store=none"))) {
            await().atMost(PATIENCE).until(() -> edge.out().contains(url));
            MatchResult curl = find("(?m)^curl -H \"Authorization: Bearer (\\S+)\" (\\S+)$", edge.out());

            assertThat(curl.group(2)).isEqualTo(url + "/whoami");
            assertThat(http.get("/whoami", bearer(curl.group(1))).body()).isEqualTo("developer");
        }
    }

    private Http.Reply orders(String token) {
        return http.get("/orders", bearer(token));
    }

    private Program serve(ProcessBuilder command) {
        return Program.start(command).awaitReply(url + "/status");
    }

    private ProcessBuilder example(String... settings) {
        return application("example/target/orders.jar", settings);
    }

    private ProcessBuilder application(String jar, String... settings) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(SHORT_LIVED_JVM);
        command.addAll(List.of("-jar", builds.resolve(jar).toString()));
        command.addAll(List.of("--server.address=127.0.0.1", "--server.port=" + port));
        command.addAll(List.of(settings));
        ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
        builder.environment().clear();
        return builder.redirectErrorStream(true);
    }

    /** Links to the developer's repository, to share its downloads but neither read nor leave a Tokengate there. */
    private static Path repositoryWithoutTokengate() throws IOException {
        Path theirs =
                Path.of(System.getProperty("localRepository", System.getProperty("user.home") + "/.m2/repository"));
        Path ours = Files.createDirectory(builds.resolve("repository"));
        try (Stream<Path> groups = Files.list(theirs)) {
            for (Path group : groups.filter(each -> !each.endsWith("dev")).toList()) {
                Files.createSymbolicLink(ours.resolve(group.getFileName()), group.toAbsolutePath());
            }
        }
        return ours;
    }

    /** Leaves out what an earlier build has made, and gives the pom's text. */
    private static String copy(String source, String name) throws IOException {
        FileSystemUtils.copyRecursively(PROJECT.resolve(source + "/src"), builds.resolve(name + "/src"));
        return Files.readString(Files.copy(PROJECT.resolve(source + "/pom.xml"), builds.resolve(name + "/pom.xml")));
    }

    private static List<String> entriesOf(Path jar) throws IOException {
        try (JarFile file = new JarFile(jar.toFile())) {
            return file.stream().map(ZipEntry::getName).toList();
        }
    }

    private static MatchResult find(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .findFirst()
                .orElseThrow(() -> new AssertionError("No " + pattern + " in:\n" + text));
    }
}
