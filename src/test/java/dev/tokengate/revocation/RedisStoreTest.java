package dev.tokengate.revocation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.tokengate.credential.ReplayMemory;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.Redis;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import dev.tokengate.token.CannotCheckException;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("real")
class RedisStoreTest extends StoreContract {
    private static final String ENTRIES = "tokengate:{denylist}:entries";

    private Redis redis;

    @Override
    String[] openStore(Path folder) {
        redis = Redis.start(folder);
        return redis.settings();
    }

    @Override
    String storedValues() {
        return redis.call("HKEYS", ENTRIES);
    }

    @AfterAll
    void stopRedis() {
        redis.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"FLUSHALL", "DEL " + ENTRIES})
    void lostDataIsRestored(String loss) {
        String jti = unique();
        admin.revoke("jti", jti);

        redis.call(loss.split(" "));

        await().atMost(Admin.PATIENCE)
                .untilAsserted(() -> assertThat(storedValues()).contains(jti));
    }

    @Test
    void aNodeThatWasCutOffHearsOfWhatItMissed() {
        TokenBuilder freed = okta.token();
        TokenBuilder revoked = okta.token();
        admin.revoke("jti", freed.claims().get("jti"));
        String announce = "redis.call('XADD', 'tokengate:{denylist}:changes', '*', 'target', ARGV[%d], 'entry', %s) ";

        // The node's connections are dropped, and it has no password for a new one.
        redis.call("CONFIG", "SET", "requirepass", "away");
        try {
            redis.call("-a", "away", "CLIENT", "KILL", "TYPE", "normal");
            redis.call(
                    "-a",
                    "away",
                    "EVAL",
                    announce.formatted(1, "''") + announce.formatted(2, "'\\t\\t1\\ttest\\t'"),
                    "0",
                    "jti * " + freed.claims().get("jti"),
                    "jti * " + revoked.claims().get("jti"));
            await().atMost(Admin.PATIENCE).until(() -> admin.lag() > 0);
            assertThat(admin.verdict(revoked.sign())).isEqualTo("ok");
        } finally {
            redis.call("-a", "away", "CONFIG", "SET", "requirepass", "");
        }

        admin.awaitVerdict(revoked.sign(), REVOKED);
        assertThat(admin.verdict(freed.sign())).isEqualTo("ok");
        awaitWrites();
    }

    @Test
    void aFullRedisRefusesWritesWhileChecksGoOn() {
        TokenBuilder token = okta.token();
        redis.call("CONFIG", "SET", "maxmemory", "1");
        try {
            assertThat(admin.post("jti", token.claims().get("jti")).reason()).isEqualTo("store_unavailable");
            assertThat(admin.verdict(token.sign())).isEqualTo("ok");
        } finally {
            redis.call("CONFIG", "SET", "maxmemory", "0");
        }
        awaitWrites();
    }

    @Test
    void aRedisThatHangsGives503AndShowsAsLag() {
        redis.call("CLIENT", "PAUSE", "6000");

        assertThat(admin.post("jti", unique()).reason()).isEqualTo("store_unavailable");
        assertThatThrownBy(() -> server.bean(ReplayMemory.class).isFirstUse(unique(), Instant.now()))
                .isInstanceOf(CannotCheckException.class);
        await().atMost(Admin.PATIENCE).until(() -> admin.lag() > 0);
        assertThat(server.readiness()).isEqualTo(200);

        awaitWrites();
        await().atMost(Admin.PATIENCE).until(() -> admin.lag() == 0);
    }

    @Test
    void aOneTimeIdExpires() {
        ReplayMemory memory = server.bean(ReplayMemory.class);
        String id = unique();
        assertThat(memory.isFirstUse(id, Instant.now())).isTrue();
        await().atMost(Admin.PATIENCE).until(() -> memory.isFirstUse(id, Instant.now()));
    }

    @Test
    void aNodeIsNotReadyUntilItHasReadEveryEntry(@TempDir Path folder) {
        TokenBuilder token = okta.token();
        String field = "jti * " + token.claims().get("jti");
        try (Redis other = Redis.start(folder)) {
            other.call("HSET", ENTRIES, "format", "2", field, "nonsense");
            try (TestServer node = TestServer.trusting(okta, other.settings())) {
                Admin asker = Admin.of(node.http(), okta);
                awaitInfo(other, "errorstats", "errorstat_ERR");
                asker.awaitVerdict(token.sign(), "store_unavailable");

                other.call("HSET", ENTRIES, "format", "1");
                awaitInfo(other, "commandstats", "cmdstat_hscan:calls=(?!1,)");
                assertThat(node.readiness()).isEqualTo(503);

                other.call("HSET", ENTRIES, field, "\t\t1\ttest\t");
                node.awaitReady();
                assertThat(asker.verdict(token.sign())).isEqualTo(REVOKED);
            }
        }
    }

    @Test
    void tlsAndAPasswordWork(@TempDir Path folder) throws Exception {
        String certify = "openssl req -x509 -newkey rsa:2048 -nodes -keyout redis.key -out redis.pem"
                + " -subj /CN=redis -addext subjectAltName=IP:127.0.0.1";
        assertThat(new ProcessBuilder(certify.split(" "))
                        .directory(folder.toFile())
                        .start()
                        .waitFor())
                .isZero();
        Path pem = folder.resolve("redis.pem");
        int port = Ports.free();
        String password = unique();
        try (Redis secured = Redis.start(
                        folder,
                        "tls-port " + port,
                        "tls-cert-file redis.pem",
                        "tls-key-file redis.key",
                        "tls-auth-clients no",
                        "requirepass " + password);
                TestServer node = TestServer.trusting(
                        okta,
                        secured.settings(
                                "--spring.data.redis.port=" + port,
                                "--spring.data.redis.password=" + password,
                                "--spring.data.redis.ssl.bundle=redis",
                                "--spring.ssl.bundle.pem.redis.truststore.certificate=" + pem.toUri()))) {
            Admin.of(node.awaitReady().http(), okta).revoke("jti", "over-tls");
            assertThat(secured.call("-a", password, "HKEYS", ENTRIES)).contains("over-tls");
        }
    }

    @Test
    void sentinelLeadsToTheNewMaster(@TempDir Path folder) {
        try (Redis master = Redis.start(folder.resolve("a"), "repl-diskless-sync-delay 0");
                Redis replica = Redis.start(folder.resolve("b"), "replicaof 127.0.0.1 " + master.port())) {
            awaitInfo(replica, "replication", "master_link_status:up");
            try (Redis sentinel = Redis.start(
                            folder.resolve("c"),
                            "--sentinel",
                            "sentinel monitor main 127.0.0.1 " + master.port() + " 1",
                            "sentinel down-after-milliseconds main 2000",
                            "sentinel failover-timeout main 5000");
                    TestServer node = TestServer.trusting(
                            okta,
                            master.settings(
                                    "--spring.data.redis.sentinel.master=main",
                                    "--spring.data.redis.sentinel.nodes=127.0.0.1:" + sentinel.port()))) {
                Admin writer = Admin.of(node.awaitReady().http(), okta);
                writer.revoke("jti", "before-failover");

                master.kill();

                await().atMost(Admin.PATIENCE)
                        .until(() -> writer.post("jti", "after-failover").status() == 201);
                await().atMost(Admin.PATIENCE)
                        .untilAsserted(() -> assertThat(replica.call("HKEYS", ENTRIES))
                                .contains("before-failover", "after-failover"));
            }
        }
    }

    private static void awaitInfo(Redis server, String section, String pattern) {
        await().atMost(Admin.PATIENCE)
                .untilAsserted(() -> assertThat(server.call("INFO", section)).containsPattern(pattern));
    }

    private void awaitWrites() {
        await().atMost(Admin.PATIENCE).until(() -> admin.post("jti", unique()).status() == 201);
    }
}
