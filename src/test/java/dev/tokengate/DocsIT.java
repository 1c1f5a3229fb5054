package dev.tokengate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Jar;
import dev.tokengate.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Types each page's offline commands, in order, into one shell beside a server in the profile local. */
class DocsIT {
    private static final Path PROJECT = Path.of(System.getProperty("project.dir", "."));
    private static final Pattern BLOCK = Pattern.compile("(?m)^([^\\n]*)\\n\\n```(sh|yaml)\\n((?s:.*?))^```");
    private static final Pattern FILE_NAME = Pattern.compile("as `([\\w-]+\\.yml)`:$");
    private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]*)(?:#([^)]*))?\\)");

    /** A block is left out if it needs another program, an issuer or another host, or starts a server of its own. */
    private static final Pattern NEEDS_MORE = Pattern.compile(
            "mvnw|docker|kubectl|nginx|traefik|\\bnode |bench/run|train\\.sh|unzip|:8000|# \\.env|OKTA_|okta\\.com"
                    + "|tokengate\\.jar (token|doctor|introspect|revoke|--)|curl (?![^\\n]*(localhost:8080|\\\\\\n))");

    /** A line that ends in a comment such as "# 403" expects that status, and any other a success. */
    private static final String PRELUDE = """
            shopt -s expand_aliases
            java() { command java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:MetaspaceSize=128m "$@"; }
            curl() {
              local status
              status=$(command curl --noproxy '*' -sS -w '%{stderr}%{http_code}' "$@" 2>&1 >/dev/null)
              [[ $status == ${EXPECT:-2??} ]] || { echo "$status from curl ${*: -1}" >&2; return 1; }
            }
            """;

    @TempDir
    static Path root;

    private static Jar.Server server;

    @BeforeAll
    static void start() throws IOException {
        Files.createSymbolicLink(
                Files.createDirectory(root.resolve("target")).resolve("tokengate.jar"),
                PROJECT.resolve("target/tokengate.jar").toAbsolutePath());
        // With the rule that the README starts it with.
        server = Jar.in(root)
                .serve(
                        "--spring.profiles.active=local",
                        "--tokengate.routes[0].path=/orders/**",
                        "--tokengate.routes[0].scopes=orders:read");
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    static Stream<Path> pages() throws IOException {
        try (Stream<Path> files = Files.list(PROJECT.resolve("docs"))) {
            return Stream.concat(
                    Stream.of(PROJECT.resolve("README.md")),
                    files.filter(file -> file.toString().endsWith(".md")).sorted())
                    .toList()
                    .stream();
        }
    }

    @Test
    void offlineCommandsWorkAsTyped() throws IOException {
        List<String> tried = new ArrayList<>();
        for (Path page : pages().toList()) {
            String script = scriptOf(page);
            if (!script.isEmpty()) {
                type(script, root);
                tried.add(page.getFileName().toString());
            }
        }
        assertThat(tried).contains("README.md", "cli.md", "revocation.md", "rules.md");
    }

    @Test
    void theReadmesOktaStepsWorkAsTyped(@TempDir Path folder) throws IOException {
        String steps = Files.readString(PROJECT.resolve("README.md"))
                .split("# Okta in three steps")[1]
                .split("\n#")[0];
        List<String> blocks = Pattern.compile("(?s)```sh\n(.*?)```")
                .matcher(steps)
                .results()
                .map(block -> block.group(1).replaceAll("(?m)^ +", ""))
                .toList();
        assertThat(blocks).hasSize(2);
        Files.createSymbolicLink(folder.resolve("target"), root.resolve("target"));
        try (FakeOkta okta = FakeOkta.start()) {
            String dotEnv = blocks.get(0)
                    .replace("https://example.okta.com/oauth2/default", okta.issuer())
                    .replace("=0oa...", "=" + FakeOkta.CLIENT_ID)
                    .replace("=...", "=" + FakeOkta.CLIENT_SECRET);
            assertThat(dotEnv).doesNotContain("https://");
            Files.writeString(folder.resolve(".env"), dotEnv);
            try (Jar.Server started = Jar.in(folder).serve()) {
                type(blocks.get(1).replace("localhost:8080", "127.0.0.1:" + started.port()), folder);
            }
        }
    }

    private static void type(String script, Path folder) throws IOException {
        ProcessBuilder shell =
                new ProcessBuilder("bash", "-euo", "pipefail", "-c", PRELUDE + script).directory(folder.toFile());
        shell.environment().clear();
        shell.environment().put("PATH", System.getProperty("java.home") + "/bin:" + System.getenv("PATH"));
        // For commands that call the server.
        shell.environment().put("SERVER_PORT", String.valueOf(server.port()));
        try (Program typed = Program.start(shell)) {
            assertThat(typed.awaitExit(Duration.ofMinutes(5)))
                    .as("%s%s", script, typed.err())
                    .isZero();
        }
    }

    private static String scriptOf(Path page) throws IOException {
        StringBuilder script = new StringBuilder();
        for (MatchResult block : BLOCK.matcher(Files.readString(page)).results().toList()) {
            Matcher named = FILE_NAME.matcher(block.group(1));
            if (named.find()) {
                Files.writeString(root.resolve(named.group(1)), block.group(3));
            } else if (block.group(2).equals("sh")
                    && !NEEDS_MORE.matcher(block.group(3)).find()) {
                script.append(block.group(3)
                        .replace("localhost:8080", "127.0.0.1:" + server.port())
                        .replaceAll("(?m)^(curl .*# (\\d{3}).*)", "EXPECT=$2 $1")
                        .replaceAll(
                                "(?m)^(java .*?) +# exits with (\\d).*",
                                "status=0; $1 || status=\\$?; [[ \\$status == $2 ]]"));
            }
        }
        return script.toString();
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyLinkLeadsSomewhere(Path page) throws IOException {
        for (MatchResult link : LINK.matcher(Files.readString(page)).results().toList()) {
            Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
            assertThat(target).exists();
            if (link.group(2) != null) {
                assertThat(Files.readAllLines(target).stream()
                                .filter(line -> line.startsWith("#"))
                                .map(heading -> heading.toLowerCase(Locale.ROOT)
                                        .replaceAll("[^\\w -]", "")
                                        .strip()
                                        .replace(' ', '-')))
                        .as(link.group())
                        .contains(link.group(2));
            }
        }
    }
}
