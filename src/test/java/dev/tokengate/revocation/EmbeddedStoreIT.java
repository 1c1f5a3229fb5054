package dev.tokengate.revocation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.linesOf;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Jar;
import dev.tokengate.testing.TestServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** One run of the jar on a small heap. The cases are ordered, since each leaves the server worse off. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class EmbeddedStoreIT {
    private final FakeOkta okta = FakeOkta.start();
    private Path folder;
    private Jar.Server server;
    private Admin admin;
    private CompletableFuture<Jar.Result> secondServer;

    @BeforeAll
    void start(@TempDir Path data) {
        folder = data;
        server = jar().env("JAVA_TOOL_OPTIONS", "-Xmx72m -Xlog:class+load:file=classes.log")
                .serve("--logging.level.tokengate.audit=warn");
        admin = Admin.of(server.http(), okta);
        admin.awaitWrites();
        // It takes seconds to reach the lock, which the cases before its own can use.
        secondServer = CompletableFuture.supplyAsync(() -> jar().run("--server.address=127.0.0.1", "--server.port=0"));
    }

    @AfterAll
    void stop() {
        server.close();
        okta.close();
    }

    private Jar jar() {
        return Jar.in(folder).env("OKTA_OAUTH2_ISSUER", okta.issuer());
    }

    @Test
    @Order(1)
    void librariesOfFeaturesThatAreOffAreNotLoaded() {
        server.http().get("/actuator/health");
        assertThat(linesOf(folder.resolve("classes.log").toFile()))
                .anyMatch(line -> line.contains("] org.sqlite."))
                .filteredOn(
                        line -> line.matches(
                                ".*] (io.lettuce|io.netty|org.hibernate.validator.internal|com.fasterxml.jackson.databind.ser)\\..*"))
                .isEmpty();
    }

    /** A limit on the size of files makes writes fail as a full disk does, and needs no privileges. */
    @Test
    @Order(2)
    @Tag("real")
    void aFullDiskGives503OnWritesWhileChecksGoOn() throws Exception {
        String revoked = okta.token().sign();
        String other = okta.token().sign();
        admin.revoke("token", revoked);

        limitFiles("" + Files.size(folder.resolve("data/revocations.db-wal")));
        try {
            Http.Reply refused = admin.post("token", other);
            assertThat(refused.reason()).isEqualTo("store_unavailable");
            assertThat(refused.header("Retry-After")).isNotNull();
            assertThat(List.of(admin.resultFor(revoked), admin.resultFor(other)))
                    .containsExactly("token_revoked", "ok");
        } finally {
            limitFiles("unlimited");
        }

        admin.revoke("token", other);
        assertThat(admin.resultFor(other)).isEqualTo("token_revoked");
    }

    private void limitFiles(String bytes) throws Exception {
        assertThat(new ProcessBuilder("prlimit", "--pid=" + server.pid(), "--fsize=" + bytes + ":")
                        .start()
                        .waitFor())
                .isZero();
    }

    @Test
    @Order(3)
    void anImportStopsBeforeTheListOutgrowsTheHeap() {
        String lines = IntStream.range(0, 60_000)
                .mapToObj("{\"kind\":\"jti\",\"value\":\"%d\"}\n"::formatted)
                .collect(Collectors.joining());
        assertThat(admin.importLines(lines).body()).contains("request_invalid", "raise -Xmx");
        String stored = admin.export();
        assertThat(stored.lines().count()).isBetween(30_000L, 59_000L);
        assertThat(admin.importLines(stored).status()).isEqualTo(200);
    }

    @Test
    @Order(4)
    void noSecondServerStartsOnTheSameFolder() {
        Jar.Result second = secondServer.join();
        assertThat(second.exitCode()).isEqualTo(2);
        assertThat(second.out() + second.err())
                .contains("in use by another server")
                .doesNotContain("\tat ");
    }

    @Test
    @Order(5)
    void everyAcknowledgedEntrySurvivesKill9() {
        Set<String> acknowledged = ConcurrentHashMap.newKeySet();
        ExecutorService writers = Executors.newCachedThreadPool();
        try {
            for (int i = 0; i < 4; i++) {
                // Each ends with the exception that the kill causes.
                writers.submit(() -> {
                    while (true) {
                        acknowledged.add(admin.revoke("client", StoreContract.unique())
                                .path("value")
                                .asString());
                    }
                });
            }
            await().atMost(Admin.PATIENCE).until(() -> acknowledged.size() > 200);
            server.kill();
        } finally {
            writers.shutdown();
        }

        try (TestServer restarted = TestServer.trusting(okta, "--tokengate.data-dir=" + folder.resolve("data"))
                .awaitReady()) {
            assertThat(Admin.of(restarted.http(), okta).values("kind=client&limit=1000"))
                    .containsAll(acknowledged);
        }
    }
}
