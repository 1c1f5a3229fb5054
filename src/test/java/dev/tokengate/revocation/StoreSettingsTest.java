package dev.tokengate.revocation;

import static dev.tokengate.revocation.StoreContract.REVOKED;
import static dev.tokengate.revocation.StoreContract.unique;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.tokengate.autoconfigure.TokengateAutoConfiguration;
import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.revocation.Finding.Outcome;
import dev.tokengate.revocation.redis.RedisCheckup;
import dev.tokengate.revocation.sqlite.SqliteFile;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.Redis;
import dev.tokengate.testing.TestServer;
import io.lettuce.core.RedisURI;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration;
import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails;
import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails.Node;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.Environment;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.util.ClassUtils;

/** Which list the settings lead to, in the server and in someone's application. */
@Tag("real")
@ExtendWith(OutputCaptureExtension.class)
class StoreSettingsTest {
    private static final String REDIS = "tokengate.revocation.store=redis";
    private static final String MUST_EXIST = "tokengate.revocation.create-store=false";
    private static final String PASSWORD = "s3cret-" + unique();

    @AutoClose
    private static final FakeOkta OKTA = FakeOkta.start();

    @TempDir
    Path folder;

    private ApplicationContextRunner application(String... settings) {
        return new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(
                        TokengateAutoConfiguration.class,
                        RevocationConfiguration.class,
                        ClassUtils.resolveClassName("dev.tokengate.revocation.redis.RedisStoreConfiguration", null),
                        ClassUtils.resolveClassName("dev.tokengate.revocation.sqlite.SqliteStoreConfiguration", null)))
                .withPropertyValues(
                        "okta.oauth2.issuer=" + OKTA.issuer(), "tokengate.data-dir=" + folder.resolve("data"))
                .withPropertyValues(settings);
    }

    private static String url(Redis redis, String path) {
        return "spring.data.redis.url=redis://" + redis.address() + path;
    }

    private static void revoke(ApplicationContext node, String jti) {
        await().atMost(Admin.PATIENCE).until(node.getBean(Store.class)::isUp);
        node.getBean(Revocations.class).add(List.of(Entry.oneToken(jti(jti), null, Instant.now(), "test", "")), "test");
    }

    private static EntryKey jti(String value) {
        return new EntryKey(Kind.JTI, EntryKey.ANY_ISSUER, value);
    }

    private static List<Finding> checkup(ApplicationContext node) {
        return RedisCheckup.run(node.getBean(Settings.class).feature(RevocationSettings.class), node.getEnvironment());
    }

    @Test
    void fleetsStayApartByDatabaseOrPrefix() {
        try (Redis redis = Redis.start(folder)) {
            application(REDIS, url(redis, "/3"), "spring.data.redis.database=3").run(node -> revoke(node, "three"));
            application(
                            REDIS,
                            "spring.data.redis.host=127.0.0.1",
                            "spring.data.redis.port=" + redis.port(),
                            "spring.data.redis.database=4")
                    .run(node -> revoke(node, "four"));
            application(REDIS, url(redis, ""), "tokengate.revocation.key-prefix=shop")
                    .run(node -> {
                        revoke(node, "shop");
                        node.getBean(ReplayMemory.class)
                                .isFirstUse("id", Instant.now().plusSeconds(300));
                    });

            assertThat(redis.call("-n", "3", "HKEYS", "tokengate:{denylist}:entries")
                            .lines())
                    .containsOnly("format", "jti * three");
            assertThat(redis.call("-n", "4", "HKEYS", "tokengate:{denylist}:entries")
                            .lines())
                    .containsOnly("format", "jti * four");
            assertThat(redis.call("KEYS", "*").lines()).hasSize(3).allMatch(key -> key.startsWith("shop:"));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
   spring.data.redis.database=3 | spring.data.redis.database
   spring.data.redis.port=1 | spring.data.redis.port
   spring.data.redis.password=other | spring.data.redis.password
   spring.data.redis.timeout=0s | spring.data.redis.timeout
   spring.data.redis.sentinel.master=main | spring.data.redis.sentinel.nodes
   spring.data.redis.cluster.nodes=redis://:SECRET@HERE | spring.data.redis.cluster.nodes
   spring.data.redis.url=redis://:SECRET @HERE | spring.data.redis.url
   spring.data.redis.url="redis://:SECRET@HERE" | spring.data.redis.url
   spring.data.redis.url=redis://:SECRET#1@HERE | spring.data.redis.url
   spring.data.redis.url=redis://:SECRET@HERE?database=3 | spring.data.redis.url
   tokengate.revocation.key-prefix={a} | key-prefix
   """)
    void aSettingThatCannotTakeEffectFailsStartupAndShowsNoPassword(String typo, String named, CapturedOutput log) {
        String address = "127.0.0.1:" + Ports.free();
        application(
                        REDIS,
                        "spring.data.redis.url=redis://:" + PASSWORD + "@" + address,
                        typo.replace("SECRET", PASSWORD).replace("HERE", address))
                .run(node -> {
                    assertThat(node).getFailure().hasStackTraceContaining(named);
                    node.getStartupFailure().printStackTrace();
                });
        assertThat(log.getAll()).doesNotContain(PASSWORD);
    }

    @Test
    void theUrlsPasswordStaysOutOfTheLog(CapturedOutput log) {
        try (Redis redis = Redis.start(folder, "requirepass " + PASSWORD)) {
            String url = "--spring.data.redis.url=redis://:" + PASSWORD + "@" + redis.address();
            assertThatThrownBy(() -> TestServer.trusting(OKTA, "--" + REDIS, url + " x"))
                    .hasStackTraceContaining("is not a Redis URL");
            try (TestServer node =
                    TestServer.trusting(OKTA, "--" + REDIS, url + "\n").awaitReady()) {
                Admin admin = Admin.of(node.http(), OKTA);
                admin.revoke("jti", "stored");
                redis.kill();
                admin.awaitStore(false);
            }
        }
        assertThat(log.getAll()).doesNotContain(PASSWORD);
    }

    @Test
    void aMissingFileIsAnErrorUntilOneStartHasCreatedIt() {
        String embedded = "tokengate.revocation.store=embedded";
        application(embedded, MUST_EXIST)
                .run(node -> assertThat(node).getFailure().hasStackTraceContaining("create-store is false"));
        assertThat(folder.resolve("data")).doesNotExist();

        application(embedded).run(node -> revoke(node, "kept"));
        application(embedded, MUST_EXIST).run(node -> {
            assertThat(node.getBean(Revocations.class).has(jti("kept"))).isTrue();
            assertThat(SqliteFile.checkup(folder.resolve("data/revocations.db"), false)
                            .detail())
                    .contains("is sound");
        });
    }

    @Test
    void aMissingListInRedisIsNotReadyUntilItIsCreatedOrWrittenBack(CapturedOutput log) {
        try (Redis redis = Redis.start(folder)) {
            try (TestServer node = TestServer.trusting(OKTA, redis.settings("--" + MUST_EXIST))) {
                Admin admin = Admin.of(node.http(), OKTA);
                await().atMost(Admin.PATIENCE).until(() -> log.getOut().contains("never set up or has been wiped"));
                assertThat(node.readiness()).isEqualTo(503);
                admin.awaitResult(OKTA.token().sign(), "store_unavailable");
                assertThat(RedisCheckup.run(
                                node.bean(Settings.class).feature(RevocationSettings.class),
                                node.bean(Environment.class)))
                        .anyMatch(found ->
                                found.outcome() == Outcome.FAILED && found.fix().contains("create-store=true"));
                assertThat(redis.call("DBSIZE")).isEqualTo("0");

                application(REDIS, url(redis, "")).run(creator -> revoke(creator, "kept"));
                node.awaitReady();
                admin.awaitResult(OKTA.token().claim("jti", "kept").sign(), REVOKED);

                redis.call("FLUSHALL");
                application(REDIS, url(redis, ""), MUST_EXIST).run(next -> {
                    await().atMost(Admin.PATIENCE).until(next.getBean(Denylist.class)::isLoaded);
                    assertThat(next.getBean(Revocations.class).has(jti("kept"))).isTrue();
                });
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"allkeys-lru,the whole denylist", "volatile-ttl,DPoP proofs"})
    void aPolicyThatEvictsIsWarnedOf(String policy, String harm, CapturedOutput log) {
        try (Redis redis = Redis.start(folder, "maxmemory-policy " + policy, "rename-command CONFIG \"\"")) {
            application(REDIS, url(redis, "")).run(node -> {
                revoke(node, "works");
                assertThat(log.getOut()).contains("maxmemory-policy " + policy, harm);
                assertThat(checkup(node))
                        .extracting(Finding::outcome)
                        .containsExactly(Outcome.PASSED, Outcome.PASSED, Outcome.WARNING);
                redis.kill();
                assertThat(checkup(node)).extracting(Finding::outcome).containsExactly(Outcome.UNREACHABLE);
            });
        }
    }

    @Test
    void redisIsFollowedOnlyWhileTheContextRuns() {
        try (Redis redis = Redis.start(folder)) {
            ApplicationContextRunner application = application(REDIS, url(redis, ""));
            application.run(node -> {
                revoke(node, "before");
                node.pause();
                await().until(() -> !node.getBean(Store.class).isUp());
                application.run(other -> revoke(other, "meanwhile"));
                assertThat(node.getBean(Revocations.class).has(jti("meanwhile")))
                        .isFalse();

                node.restart();
                revoke(node, "after");
                assertThat(node.getBean(Revocations.class).has(jti("meanwhile")))
                        .isTrue();
            });
        }
    }

    @Test
    void aStartupThatFailsCreatesNoListInRedis() {
        try (Redis redis = Redis.start(folder)) {
            application(REDIS, url(redis, ""))
                    .withBean(SmartInitializingSingleton.class, () -> () -> {
                        // Meanwhile a store that had begun to connect would create its list.
                        application(REDIS, url(redis, "/1")).run(other -> revoke(other, "elsewhere"));
                        throw new IllegalStateException("a later bean fails");
                    })
                    .run(node -> assertThat(node).getFailure().hasMessage("a later bean fails"));
            assertThat(redis.call("DBSIZE")).isEqualTo("0");
        }
    }

    @Test
    void anApplicationsOwnConnectionStaysAsItIs() {
        try (Redis redis = Redis.start(folder)) {
            ApplicationContextRunner theirs = application(url(redis, ""))
                    .withConfiguration(AutoConfigurations.of(DataRedisAutoConfiguration.class));
            theirs.run(app -> assertThat(app).doesNotHaveBean(Store.class).doesNotHaveBean(Denylist.class));
            assertThat(redis.call("DBSIZE")).isEqualTo("0");

            theirs.withPropertyValues(REDIS).run(app -> {
                revoke(app, "ours");
                var client = app.getBean(LettuceConnectionFactory.class).getClientConfiguration();
                assertThat(client.getCommandTimeout()).isEqualTo(RedisURI.DEFAULT_TIMEOUT_DURATION);
                assertThat(client.getClientOptions().orElseThrow().isAutoReconnect())
                        .isTrue();
                assertThat(app.getBean(StringRedisTemplate.class).hasKey("tokengate:{denylist}:entries"))
                        .isTrue();
            });
        }
    }

    @Test
    void anApplicationsSentinelsAreFollowed() {
        try (Redis redis = Redis.start(folder.resolve("primary"));
                Redis sentinel =
                        Redis.start(folder, "--sentinel", "sentinel monitor main 127.0.0.1 " + redis.port() + " 1")) {
            record Sentinels(
                    int getDatabase, String getMaster, List<Node> getNodes, String getUsername, String getPassword)
                    implements DataRedisConnectionDetails.Sentinel {}
            application(REDIS)
                    .withBean(DataRedisConnectionDetails.class, () -> new DataRedisConnectionDetails() {
                        @Override
                        public Sentinel getSentinel() {
                            return new Sentinels(
                                    5, "main", List.of(new Node("127.0.0.1", sentinel.port())), null, null);
                        }
                    })
                    .run(app -> revoke(app, "ours"));
            assertThat(redis.call("-n", "5", "DBSIZE")).isEqualTo("2");
        }
    }

    @Test
    void anApplicationsConnectionDetailsAreFollowed() {
        try (Redis redis = Redis.start(folder)) {
            application(REDIS)
                    .withBean(DataRedisConnectionDetails.class, () -> new DataRedisConnectionDetails() {
                        @Override
                        public Standalone getStandalone() {
                            return Standalone.of("127.0.0.1", redis.port(), 2);
                        }
                    })
                    .run(app -> revoke(app, "ours"));
            assertThat(redis.call("-n", "2", "DBSIZE")).isEqualTo("2");
        }
    }

    @Test
    void theLibraryIsLookedForByTheContextsClassLoaderAndNotTheThreads() {
        application("tokengate.revocation.store=embedded")
                .withClassLoader(new FilteredClassLoader("org.sqlite"))
                .withInitializer(context -> {
                    context.setClassLoader(getClass().getClassLoader());
                    // The runner evaluates conditions before the refresh has passed the loader on.
                    context.getBeanFactory().setBeanClassLoader(context.getClassLoader());
                })
                .run(node -> revoke(node, "works"));
    }

    @ParameterizedTest
    @CsvSource({
        "embedded,org.sqlite,org.xerial:sqlite-jdbc",
        "redis,io.lettuce,spring-boot-starter-data-redis",
        "redis,org.springframework.boot.data.redis,spring-boot-starter-data-redis"
    })
    void aStoreWithoutItsLibraryNamesTheDependency(String store, String absent, String dependency) {
        application("tokengate.revocation.store=" + store)
                .withClassLoader(new FilteredClassLoader(absent))
                .run(app -> assertThat(app)
                        .getFailure()
                        .isInstanceOfSatisfying(
                                SettingsException.class,
                                e -> assertThat(e.fix()).contains(dependency)));
    }
}
