package dev.tokengate.revocation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.Redis;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import dev.tokengate.token.CannotCheckException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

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
    void aNodeThatWasCutOffReceivesWhatItMissed() {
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
            assertThat(admin.resultFor(revoked.sign())).isEqualTo("ok");
        } finally {
            redis.call("-a", "away", "CONFIG", "SET", "requirepass", "");
        }

        admin.awaitResult(revoked.sign(), REVOKED);
        assertThat(admin.resultFor(freed.sign())).isEqualTo("ok");
        admin.awaitWrites();
    }

    @Test
    void aFullRedisRefusesWritesWhileChecksGoOn() {
        TokenBuilder token = okta.token();
        redis.call("CONFIG", "SET", "maxmemory", "1");
        try {
            assertThat(admin.post("jti", token.claims().get("jti")).reason()).isEqualTo("store_unavailable");
            assertThat(admin.resultFor(token.sign())).isEqualTo("ok");
            admin.awaitStore(false);
        } finally {
            redis.call("CONFIG", "SET", "maxmemory", "0");
        }
        admin.awaitStore(true);
        admin.awaitWrites();
    }

    @Test
    void aRedisThatHangsGives503AndShowsAsLag() throws Exception {
        String pid = redis.call("INFO", "server").replaceFirst("(?s).*process_id:(\\d+).*", "$1");
        signal("-STOP", pid);
        try {
            assertThat(admin.post("jti", unique()).reason()).isEqualTo("store_unavailable");
            assertThatThrownBy(() -> server.bean(ReplayMemory.class).isFirstUse(unique(), Instant.now()))
                    .isInstanceOf(CannotCheckException.class);
            await().atMost(Admin.PATIENCE).until(() -> admin.lag() > 0);
            assertThat(server.readiness()).isEqualTo(200);
        } finally {
            signal("-CONT", pid);
        }

        admin.awaitWrites();
        await().atMost(Admin.PATIENCE).until(() -> admin.lag() == 0);
    }

    private static void signal(String signal, String pid) throws Exception {
        assertThat(new ProcessBuilder("sh", "-c", "kill " + signal + " " + pid)
                        .start()
                        .waitFor())
                .isZero();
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
                other.awaitInfo("errorstats", "errorstat_ERR");
                asker.awaitResult(token.sign(), "store_unavailable");

                other.call("HSET", ENTRIES, "format", "1");
                other.awaitInfo("commandstats", "cmdstat_hscan:calls=(?!1,)");
                assertThat(node.readiness()).isEqualTo(503);

                other.call("HSET", ENTRIES, field, "\t\t1\ttest\t");
                node.awaitReady();
                assertThat(asker.resultFor(token.sign())).isEqualTo(REVOKED);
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
    void whatRedisKeepsStaysInMemoryToo() {
        TokenBuilder token = okta.token();
        JsonNode entry = admin.revoke("token", token.sign());
        EntryKey target = EntryKey.withId(entry.path("id").asString());

        server.bean(Store.class)
                .dropEnded(
                        List.of(target), Instant.now().plus(Duration.ofDays(9)).toEpochMilli());

        assertThat(storedValues()).contains(target.value());
        assertThat(admin.resultFor(token.sign())).isEqualTo(REVOKED);
    }
}
