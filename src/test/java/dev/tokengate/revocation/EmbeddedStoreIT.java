package dev.tokengate.revocation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.linesOf;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Jar;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedStoreIT {
    private final FakeOkta okta = FakeOkta.start();

    @TempDir
    Path folder;

    @AfterEach
    void stop() {
        okta.close();
    }

    private Jar jar() {
        return Jar.in(folder).env("OKTA_OAUTH2_ISSUER", okta.issuer());
    }

    @Test
    void everyAcknowledgedEntrySurvivesKill9AndNoSecondServerStarts() {
        Set<String> acknowledged = ConcurrentHashMap.newKeySet();
        ExecutorService writers = Executors.newCachedThreadPool();
        try (Jar.Server server = jar().serve()) {
            Jar.Result second = jar().run("--server.address=127.0.0.1", "--server.port=0");
            assertThat(second.exitCode()).isEqualTo(2);
            assertThat(second.out() + second.err())
                    .contains("in use by another server")
                    .doesNotContain("\tat ");

            Admin admin = Admin.of(server.http(), okta);
            for (int i = 0; i < 4; i++) {
                // Each ends with the exception that the kill causes.
                writers.submit(() -> {
                    while (true) {
                        acknowledged.add(admin.revoke("jti", StoreContract.unique())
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

        try (Jar.Server server = jar().env("JAVA_TOOL_OPTIONS", "-Xlog:class+load:file=classes.log")
                .serve()) {
            assertThat(Admin.of(server.http(), okta).values("limit=1000")).containsAll(acknowledged);
            server.http().get("/actuator/health");
            server.terminate();
        }
        assertThat(linesOf(folder.resolve("classes.log").toFile()))
                .anyMatch(line -> line.contains("] org.sqlite."))
                .filteredOn(
                        line -> line.matches(
                                ".*] (io.lettuce|io.netty|org.hibernate.validator.internal|com.fasterxml.jackson.databind.ser)\\..*"))
                .isEmpty();
    }

    /** A limit on the size of files makes writes fail as a full disk does, and needs no privileges. */
    @Test
    @Tag("real")
    void aFullDiskGives503OnWritesWhileChecksGoOn() throws Exception {
        String revoked = okta.token().sign();
        String other = okta.token().sign();
        try (Jar.Server server = jar().serve()) {
            Admin admin = Admin.of(server.http(), okta);
            admin.revoke("token", revoked);

            limitFiles(server, "" + Files.size(folder.resolve("data/revocations.db-wal")));

            Http.Reply refused = admin.post("token", other);
            assertThat(refused.reason()).isEqualTo("store_unavailable");
            assertThat(refused.header("Retry-After")).isNotNull();
            assertThat(List.of(admin.verdict(revoked), admin.verdict(other))).containsExactly("token_revoked", "ok");

            limitFiles(server, "unlimited");
            admin.revoke("token", other);
            assertThat(admin.verdict(other)).isEqualTo("token_revoked");
        }
    }

    private static void limitFiles(Jar.Server server, String bytes) throws Exception {
        assertThat(new ProcessBuilder("prlimit", "--pid=" + server.pid(), "--fsize=" + bytes + ":")
                        .start()
                        .waitFor())
                .isZero();
    }

    @Test
    void anImportStopsBeforeTheListOutgrowsTheHeap() {
        String lines = IntStream.range(0, 60_000)
                .mapToObj("{\"kind\":\"jti\",\"value\":\"%d\"}\n"::formatted)
                .collect(Collectors.joining());
        try (Jar.Server server =
                jar().env("JAVA_TOOL_OPTIONS", "-Xmx72m").serve("--logging.level.tokengate.audit=warn")) {
            Admin admin = Admin.of(server.http(), okta);
            admin.awaitWrites();
            assertThat(admin.importLines(lines).body()).contains("request_invalid", "raise -Xmx");
            String stored = admin.export();
            assertThat(stored.lines().count()).isBetween(30_000L, 59_000L);
            assertThat(admin.importLines(stored).status()).isEqualTo(200);
        }
    }
}
