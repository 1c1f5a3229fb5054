package dev.tokengate.revocation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Jar;
import dev.tokengate.testing.Redis;
import dev.tokengate.testing.TestServer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** Two servers on one Redis: the jar, and one in this JVM. */
@Tag("real")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RedisFleetIT {
    private static final String REVOKED = "token_revoked";

    private FakeOkta okta;
    private Redis redis;
    private Jar.Server first;
    private TestServer second;
    private Admin one;
    private Admin two;

    @BeforeAll
    void start(@TempDir Path folder) {
        okta = FakeOkta.start();
        redis = Redis.start(folder);
        Jar jar = Jar.in(folder).env("OKTA_OAUTH2_ISSUER", okta.issuer());
        String[] settings = redis.settings();
        first = jar.serve(settings);
        second = TestServer.trusting(okta, settings);
        one = Admin.of(first.http(), okta);
        two = Admin.of(second.http(), okta);
        assertThat(folder.resolve("data")).doesNotExist();
    }

    @BeforeEach
    void awaitBoth() {
        for (Admin node : List.of(one, two)) {
            await().atMost(Admin.PATIENCE).until(() -> node.post("jti", "probe").status() == 201);
        }
    }

    @AfterAll
    void stop() {
        first.close();
        second.close();
        redis.close();
        okta.close();
    }

    @Test
    void aChangeOnOneNodeHoldsOnTheOther() {
        String token = okta.token().sign();
        assertThat(two.resultFor(token)).isEqualTo("ok");

        JsonNode entry = one.revoke("token", token);
        two.awaitResult(token, REVOKED);

        assertThat(two.delete(entry)).isEqualTo(204);
        one.awaitResult(token, "ok");
    }

    @ParameterizedTest(name = "from an old snapshot: {0}")
    @ValueSource(booleans = {false, true})
    void nothingAcknowledgedIsLostWhenRedisRestartsUnderLoad(boolean snapshot) throws Exception {
        if (snapshot) {
            redis.call("SAVE");
        }
        String good = okta.token().sign();
        String revoked = okta.token().sign();
        one.revoke("token", revoked);
        two.awaitResult(revoked, REVOKED);
        Set<String> acknowledged = ConcurrentHashMap.newKeySet();
        AtomicBoolean running = new AtomicBoolean(true);
        ExecutorService threads = Executors.newCachedThreadPool();
        List<Future<?>> load = new ArrayList<>();
        for (Admin node : List.of(one, two)) {
            load.add(threads.submit(() -> {
                while (running.get()) {
                    assertThat(List.of(node.resultFor(good), node.resultFor(revoked)))
                            .containsExactly("ok", REVOKED);
                    String jti = StoreContract.unique();
                    int status = node.post("jti", jti).status();
                    assertThat(status).isIn(201, 503);
                    if (status == 201) {
                        acknowledged.add(jti);
                    }
                }
            }));
        }
        try {
            await().atMost(Admin.PATIENCE).until(() -> acknowledged.size() > 50);
            redis.kill();

            assertThat(one.post("jti", "while-down").reason()).isEqualTo("store_unavailable");
            await().atMost(Admin.PATIENCE).until(() -> two.lag() > 1);
            Http.Reply readiness = second.http().get("/actuator/health/readiness");
            assertThat(readiness.status()).isEqualTo(200);
            assertThat(readiness
                            .json()
                            .at("/components/denylist/details/lagSeconds")
                            .asDouble())
                    .isGreaterThan(1);

            int before = acknowledged.size();
            redis.resume();
            await().atMost(Admin.PATIENCE).until(() -> acknowledged.size() > before + 50);
        } finally {
            running.set(false);
            threads.shutdown();
        }
        for (Future<?> thread : load) {
            thread.get();
        }

        await().atMost(Admin.PATIENCE).untilAsserted(() -> {
            assertThat(one.values("limit=1000")).containsAll(acknowledged).isEqualTo(two.values("limit=1000"));
            assertThat(redis.call("HKEYS", "tokengate:{denylist}:entries")).contains(acknowledged);
            assertThat(one.lag() + two.lag()).isZero();
        });
    }
}
