package dev.tokengate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.jwk.Curve;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** One server, in the profile local and trusting the fake Okta. Each test has entries of its own. */
class RevocationsCommandTest {
    private static FakeOkta okta;
    private static TestServer server;

    @TempDir
    Path folder;

    private Tool tool;

    @BeforeAll
    static void start() {
        okta = FakeOkta.start();
        server = TestServer.trusting(okta, "--spring.profiles.active=local", "SECRET=" + Tool.SECRET)
                .awaitReady();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    @BeforeEach
    void newTool() {
        tool = new Tool(folder)
                .env("SECRET", Tool.SECRET)
                .env("SERVER_PORT", "" + server.port())
                .env("TOKENGATE_HTTP_TIMEOUT", "60s");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aUserIsRevokedListedAndRestored(boolean asClient) {
        if (asClient) {
            tool.env("SECRET", "").client(okta.issuer(), FakeOkta.CLIENT_ID, FakeOkta.CLIENT_SECRET);
        }
        String token = okta.token().claim("sub", "a+b@example.com").sign();

        run("add", "--subject", "A+b@example.com", "--note", "lost laptop")
                .exits(0)
                .shows("KIND", "a+b@example.com");
        assertThat(server.me(token).reason()).isEqualTo("token_revoked");
        run("list", "--kind", "subject")
                .exits(0)
                .shows("a+b@example.com", "lost laptop", "never", asClient ? FakeOkta.CLIENT_ID : "command-line");
        run("remove", "--subject", "A+b@example.com").exits(0).shows("Removed 1 entry");

        assertThat(server.me(token).status()).isEqualTo(200);
        run("remove", "--subject", "a+b@example.com").fails(1, "no such entry");
    }

    @Test
    void aTokenIsRevokedAndRestoredByItsEntrysId() {
        String token = okta.token().sign();
        JsonNode entry = tool.stdin("Bearer " + token)
                .run("revocations", "add", "--token", "-", "--json")
                .exits(0)
                .json();
        assertThat(server.me(token).reason()).isEqualTo("token_revoked");
        run("remove", entry.get("id").asString()).exits(0);
        assertThat(server.me(token).status()).isEqualTo(200);
        run("remove", entry.get("id").asString()).fails(1, "no such entry");
    }

    @Test
    void removeTakesTheValuesEntryForEachIssuer() {
        Instant before = Instant.now();
        JsonNode entry = run("add", "--client", "shop", "--issuer", okta.issuer(), "--for", "24h", "--json")
                .exits(0)
                .json();
        assertThat(entry.get("issuer").asString()).isEqualTo(okta.issuer());
        assertThat(Instant.parse(entry.get("expiresAt").asString()).minus(Duration.ofHours(24)))
                .isBetween(before.minusMillis(1), Instant.now());
        run("add", "--client", "shop").exits(0);
        run("add", "--jti", "shop").exits(0);

        run("remove", "--client", "shop").exits(0).shows("Removed 2 entries");
        assertThat(run("list", "--value", "shop", "--json").json().findValuesAsString("kind"))
                .containsExactly("jti");
        assertThat(run("list", "--value", "none", "--json").exits(0).out()).isEqualTo("[]\n");
        assertThat(run("list", "--value", "none").exits(0).err()).contains("no entries");
    }

    @Test
    void aLongListIsImportedPagedAndExported() throws IOException {
        tool.file("long.jsonl", digests(2100));
        assertThat(run("import", "long.jsonl")
                        .exits(0)
                        .shows("Imported 2100 entries")
                        .err())
                .contains("Sent 2 MiB (9");

        assertThat(run("list", "--kind", "digest", "--json").exits(0).json().findValuesAsString("value"))
                .hasSize(2100)
                .doesNotHaveDuplicates();
        assertThat(run("list", "--kind", "digest").exits(0).out()).hasLineCount(2101);

        tool.file("backup.jsonl", "older")
                .run("revocations", "export", "backup.jsonl")
                .exits(0);
        SignTest.assertOwnerOnly(folder.resolve("backup.jsonl"));
        String export = run("export").exits(0).out();
        assertThat(Files.readString(folder.resolve("backup.jsonl")))
                .hasLineCount((int) export.lines().count());
        tool.stdin(export.getBytes(StandardCharsets.UTF_16))
                .run("revocations", "import", "-")
                .exits(0)
                .shows("Imported " + export.lines().count());
    }

    @Test
    void textFromAnEntryCannotSteerTheTerminal() {
        String note = "a\u009B2J%s\u202Eb";
        tool.stdin(Json.write(Map.of("kind", "jti", "value", "noted", "note", note)))
                .run("revocations", "import", "-")
                .exits(0);
        run("list", "--value", "noted").exits(0).shows("a\\u009b2J%s\\u202eb");
        assertThat(run("list", "--value", "noted", "--json")
                        .json()
                        .get(0)
                        .get("note")
                        .asString())
                .isEqualTo(note);
        run("export").exits(0).shows("a\\u009b2J%s\\u202eb");
    }

    @Test
    void refusalsOfItsOwnTokenAreExplained() {
        tool.file("reader", tool.run("sign", "--scope", "revocations:read").line() + "\r\n")
                .file("long.jsonl", digests(5000));
        run("list", "--token-file", "reader", "--value", "none").exits(0);
        run("import", "long.jsonl", "--token-file", "reader").fails(1, "403 scope_missing", "needs revocations:write");
        tool.stdin(tool.run("sign", "--expires-in", "-1h").line());
        run("export", "--token-file", "-").fails(1, "401 token_expired", "own token");
        tool.env("SECRET", "").run("revocations", "list").fails(2, "--token-file", "CLIENT_ID");
        okta.oauth().failNext(400, "invalid_scope", "One or more scopes are not configured");
        tool.client(okta.issuer(), FakeOkta.CLIENT_ID, FakeOkta.CLIENT_SECRET);
        run("list").fails(1, "does not grant the client revocations:read");
    }

    @Test
    void aClientThatDemandsDpopWorksWithItsKey() {
        okta.oauth().register("bound", "its secret").requireDpop(true);
        tool.client(okta.issuer(), "bound", "its secret")
                .file("key", TestKeys.ec(Curve.P_256).toJSONString());
        run("list").fails(1, "--dpop-key");
        run("add", "--jti", "by proof", "--dpop-key", "key").exits(0);
        run("remove", "--jti", "by proof", "--dpop-key", "key").exits(0);
    }

    @Test
    void mistakesAreNamed() {
        run().fails(2, "subcommand");
        run("add").fails(2, "exactly one");
        run("add", "--subject", "a", "--jti", "b").fails(2, "exactly one");
        run("add", "--subject", "").fails(2, "--subject is empty");
        run("add", "--subject", "a", "--for", "24").fails(2, "unit");
        run("add", "--subject", "a", "--for", "-1h").fails(2, "past");
        run("add", "--subject", "a", "--issuer", "other").fails(2, "400", "issuer");
        run("add", "--token", "-", "--token-file", "-").fails(2, "Standard input");
        run("list", "--kind", "user").fails(2, "jti, digest, subject or client");
        run("list", "--token-file", "missing").fails(2, "--token-file does not exist");
        run("remove", "alice@example.com").fails(2, "--subject");
        run("export", ".").fails(2, "no regular file");
        run("import", "missing").fails(2, "missing does not exist");
        tool.stdin("{\"kind\":\"jti\",\"value\":\"a\"}\nnot JSON")
                .run("revocations", "import", "-")
                .fails(2, "Line 2");
    }

    @Test
    void plainHttpIsForLoopbackAndBypassesTheProxy() {
        try (LoopbackServer proxy = new LoopbackServer(null, request -> Response.empty(502))) {
            tool.env("TOKENGATE_HTTP_ALLOW_INSECURE", "true").env("TOKENGATE_HTTP_PROXY", proxy.url());
            run("list", "--value", "none", "--server", server.url() + "/").exits(0);
            // This name of the test's own server is not among the spellings of loopback.
            run("list", "--server", "http://[::ffff:127.0.0.1]:" + server.port())
                    .fails(2, "loopback only");
            run("list", "--server", "localhost:" + server.port()).fails(2, "https://");
        }
    }

    @Test
    void aServerThatFailsIsNoSuccessAndKeepsTheOlderBackup() {
        AtomicReference<Response> reply = new AtomicReference<>(
                Response.json(503, Map.of("reason", "store_unavailable", "detail", "The store is away.")));
        tool.file("backup", "older");
        String url;
        try (LoopbackServer other = new LoopbackServer(null, request -> reply.get())) {
            url = other.url();
            run("add", "--jti", "a", "--server", url).fails(3, "503 store_unavailable: The store is away.");
            run("export", "backup", "--server", url).fails(3, "503");
            reply.set(Response.of(200, "text/html", "<html>".getBytes(UTF_8)));
            for (String command : List.of("add --jti a", "list", "remove a", "export backup", "import backup")) {
                run((command + " --server " + url).split(" ")).fails(2, "not as the denylist's API does");
            }
        }
        run("list", "--server", url).fails(3, "cannot be reached", "Is the server running?");
        assertThat(folder.resolve("backup")).hasContent("older");
        assertThat(folder.toFile().list()).containsExactly("backup");
    }

    @Test
    void anExportThatIsCutShortKeepsTheOlderBackup() throws IOException {
        try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
            tool.file("backup", "older");
            CompletableFuture<Outcome> export = CompletableFuture.supplyAsync(
                    () -> run("export", "backup", "--server", "http://127.0.0.1:" + listener.getLocalPort()));
            listener.setSoTimeout(60_000);
            try (Socket call = listener.accept()) {
                new BufferedReader(new InputStreamReader(call.getInputStream(), UTF_8))
                        .lines()
                        .takeWhile(line -> !line.isEmpty())
                        .forEach(line -> {});
                String head =
                        "HTTP/1.1 200 OK\r\nContent-Type: application/x-ndjson\r\nTransfer-Encoding: chunked\r\n\r\n";
                call.getOutputStream().write((head + "3\r\n{}\n\r\n").getBytes(UTF_8));
            }
            assertThat(export.join().exits(3).err()).doesNotContain("Wrote");
        }
        assertThat(folder.resolve("backup")).hasContent("older");
        assertThat(folder.toFile().list()).containsExactly("backup");
    }

    private static String digests(int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> "{\"kind\":\"digest\",\"value\":\"%064x\"}%s\n".formatted(i, " ".repeat(960)))
                .collect(Collectors.joining());
    }

    private Outcome run(String... args) {
        return tool.run(Stream.concat(Stream.of("revocations"), Stream.of(args)).toArray(String[]::new));
    }
}
