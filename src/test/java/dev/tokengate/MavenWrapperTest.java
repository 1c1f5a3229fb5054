package dev.tokengate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Response;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs a copy of mvnw with a PATH, a home and a download server of the test's making. */
@DisabledOnOs(OS.WINDOWS)
class MavenWrapperTest {
    private static final Path PROJECT = Path.of(System.getProperty("project.dir", "."));
    private static final String PROPERTIES = ".mvn/wrapper/maven-wrapper.properties";
    private static final Run DOWNLOADED = new Run(7, "downloaded [verify][-Dname=two words]", "");

    @TempDir
    Path temp;

    private final AtomicInteger downloads = new AtomicInteger();
    private LoopbackServer server;
    private Path bin;
    private Path home;
    private Path project;
    private String url;
    private String checksum;

    @BeforeEach
    void setUp() throws Exception {
        bin = Files.createDirectory(temp.resolve("bin"));
        home = Files.createDirectory(temp.resolve("my home"));
        project = Files.createDirectory(temp.resolve("my project"));
        Files.copy(PROJECT.resolve("mvnw"), project.resolve("mvnw"));
        offer("sed", "awk", "tr", "dirname", "mkdir", "mktemp", "rm", "mv", "tar", "gzip");

        writeMaven(temp.resolve("apache-maven-3.9.11/bin/mvn"), "downloaded", "3.9.11");
        ProcessBuilder tar = new ProcessBuilder("tar", "-czf", "maven.tar.gz", "apache-maven-3.9.11");
        assertThat(tar.directory(temp.toFile()).start().waitFor()).isZero();
        byte[] archive = Files.readAllBytes(temp.resolve("maven.tar.gz"));
        checksum = HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(archive));
        server = new LoopbackServer(null, request -> {
            downloads.incrementAndGet();
            return request.path().equals("/maven.tar.gz")
                    ? Response.of(200, "application/gzip", archive)
                    : Response.empty(404);
        });
        url = server.url() + "/maven.tar.gz";
        pin(url, checksum);
    }

    @AfterEach
    void stopServer() {
        if (server != null) {
            server.close();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"3.8.7", "3.8.10", "3.9.0", "3.10.1 (abc123)", "4.0.0-rc-4"})
    void runsAnInstalledMavenThatIsNewEnough(String version) throws Exception {
        writeMaven(bin.resolve("mvn"), "installed", version);

        assertThat(mvnw()).isEqualTo(new Run(7, "installed [verify][-Dname=two words]", ""));
        assertThat(downloads).hasValue(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"3.8.6", "3.6.3", "2.9.9", "unknown"})
    void downloadsWhenTheInstalledMavenIsTooOld(String version) throws Exception {
        offerDownloadTools();
        writeMaven(bin.resolve("mvn"), "installed", version);

        assertThat(mvnw().out()).isEqualTo(DOWNLOADED.out());
    }

    @ParameterizedTest
    @CsvSource({"curl,sha256sum", "wget,shasum"})
    void downloadsOnceWhenNoMavenIsInstalled(String downloader, String digester) throws Exception {
        offer(downloader, digester);

        assertThat(mvnw()).isEqualTo(new Run(7, DOWNLOADED.out(), "mvnw: downloading " + url + "\n"));
        assertThat(mvnw()).isEqualTo(DOWNLOADED);
        assertThat(downloads).hasValue(1);
        assertThat(cachedFiles()).containsExactly("mvn");
    }

    @Test
    void readsPropertiesSavedOnWindows() throws Exception {
        offerDownloadTools();
        Files.writeString(
                project.resolve(PROPERTIES),
                "# Pinned\r\ndistributionUrl = %s\r\ndistributionSha256Sum=%S\r\n"
                        .formatted(url.replace(":", "\\:"), checksum));

        assertThat(mvnw().out()).isEqualTo(DOWNLOADED.out());
    }

    @Test
    void refusesADownloadWithAnotherChecksum() throws Exception {
        offerDownloadTools();
        pin(url, "0".repeat(64));

        assertFailsWith("SHA-256 is " + checksum);
    }

    @Test
    void namesTheUrlOfAFailedDownload() throws Exception {
        offerDownloadTools();
        pin(url + ".gone", checksum);

        assertFailsWith("could not download " + url + ".gone");
    }

    @Test
    void namesWhatThePropertiesLack() throws Exception {
        pin(url, "");
        assertFailsWith("distributionSha256Sum is missing");
        pin("", checksum);
        assertFailsWith("distributionUrl is missing");
        Files.delete(project.resolve(PROPERTIES));
        assertFailsWith("cannot read");
    }

    @Test
    void namesAMissingTool() throws Exception {
        assertFailsWith("install curl or wget");
        offer("curl");
        assertFailsWith("install sha256sum or shasum");
    }

    @Test
    void namesADamagedCache() throws Exception {
        offerDownloadTools();
        Files.createDirectories(home.resolve(".m2/wrapper/dists/" + checksum + "/maven/lib"));

        assertFailsWith("delete that folder");
    }

    @Test
    void theProjectPinsAnArchiveWithItsChecksum() throws IOException {
        assertThat(PROJECT.resolve("mvnw")).isExecutable();
        assertThat(Files.readAllLines(PROJECT.resolve(PROPERTIES)))
                .anyMatch(line -> line.matches("distributionUrl=https://.*-bin\\.tar\\.gz"))
                .anyMatch(line -> line.matches("distributionSha256Sum=[0-9a-f]{64}"));
    }

    private void assertFailsWith(String message) throws Exception {
        Run run = mvnw();
        assertThat(run.err()).contains(message);
        assertThat(run.exitCode()).isEqualTo(1);
        assertThat(run.out()).isEmpty();
        assertThat(cachedFiles()).isEmpty();
    }

    private Run mvnw() throws Exception {
        Path out = temp.resolve("out");
        Path err = temp.resolve("err");
        ProcessBuilder command = new ProcessBuilder(
                        "/bin/sh", project.resolve("mvnw").toString(), "verify", "-Dname=two words")
                .directory(temp.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile());
        command.environment().clear();
        command.environment().put("PATH", bin.toString());
        command.environment().put("HOME", home.toString());
        Process process = command.start();
        try {
            assertThat(process.waitFor(60, TimeUnit.SECONDS)).isTrue();
        } finally {
            process.destroyForcibly();
        }
        return new Run(process.exitValue(), Files.readString(out), Files.readString(err));
    }

    private void pin(String pinnedUrl, String pinnedChecksum) throws IOException {
        Path file = project.resolve(PROPERTIES);
        Files.createDirectories(file.getParent());
        Files.writeString(file, "distributionUrl=" + pinnedUrl + "\ndistributionSha256Sum=" + pinnedChecksum + "\n");
    }

    private List<String> cachedFiles() throws IOException {
        try (Stream<Path> files = Files.walk(home)) {
            return files.filter(Files::isRegularFile)
                    .map(file -> file.getFileName().toString())
                    .toList();
        }
    }

    private void offerDownloadTools() throws IOException {
        offer(find("curl").isPresent() ? "curl" : "wget", find("sha256sum").isPresent() ? "sha256sum" : "shasum");
    }

    /** Puts real programs on the script's PATH. The build needs only a JDK, so a missing one skips the test. */
    private void offer(String... programs) throws IOException {
        for (String program : programs) {
            Optional<Path> real = find(program);
            assumeTrue(real.isPresent(), program + " is not installed");
            Files.createSymbolicLink(bin.resolve(program), real.get());
        }
    }

    private static Optional<Path> find(String program) {
        return Stream.of(System.getenv("PATH").split(File.pathSeparator))
                .map(folder -> Path.of(folder, program).toAbsolutePath())
                .filter(Files::isExecutable)
                .findFirst();
    }

    private static void writeMaven(Path file, String name, String version) throws IOException {
        Files.createDirectories(file.getParent());
        Files.writeString(file, """
                #!/bin/sh
                if [ "$1" = --version ]; then
                  printf '\\033[1mApache Maven %s\\033[m\\nJava version: 17.0.15\\n'
                  exit
                fi
                printf '%s '
                printf '[%%s]' "$@"
                exit 7
                """.formatted(version, name));
        assertThat(file.toFile().setExecutable(true)).isTrue();
    }

    private record Run(int exitCode, String out, String err) {}
}
