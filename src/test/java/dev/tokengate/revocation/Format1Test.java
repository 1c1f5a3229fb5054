package dev.tokengate.revocation;

import static dev.tokengate.revocation.StoreContract.REVOKED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.Redis;
import dev.tokengate.testing.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** The files under format1/ were written by the jar of release 0.1.0; the JSON is what its API listed for them. */
@Tag("real")
class Format1Test {
    private static final Path FIXTURES = Path.of(System.getProperty("project.dir", "."), "src/test/resources/format1");
    private static final String MUST_EXIST = "--tokengate.revocation.create-store=false";

    @AutoClose
    private static final FakeOkta OKTA = FakeOkta.start();

    @TempDir
    Path folder;

    /** Does to Redis what a node of that release does. */
    static String releasedNode(Redis redis, String... scriptAndArguments) {
        return redis.call(Stream.concat(
                        Stream.of(
                                "--eval",
                                FIXTURES.resolve("node.lua").toString(),
                                "tokengate:{denylist}:entries",
                                "tokengate:{denylist}:changes",
                                ","),
                        Stream.of(scriptAndArguments))
                .toArray(String[]::new));
    }

    private static Admin assertWhole(TestServer node, String listed) throws IOException {
        Admin admin = Admin.of(node.awaitReady().http(), OKTA);
        assertThat(admin.list("").json()).isEqualTo(Json.read(Files.readString(FIXTURES.resolve(listed))));
        assertThat(admin.resultFor(OKTA.token().claim("jti", "AT.released").sign()))
                .isEqualTo(REVOKED);
        assertThat(admin.resultFor(
                        OKTA.token().claim("cid", "old app").without("iat").sign()))
                .isEqualTo(REVOKED);
        assertThat(admin.resultFor(OKTA.token().claim("jti", "AT.deleted").sign()))
                .isEqualTo("ok");
        return admin;
    }

    @Test
    void theEmbeddedFileOpensWholeAndMovesToRedis() throws IOException {
        Files.copy(FIXTURES.resolve("revocations.db"), folder.resolve("revocations.db"));
        String lines;
        try (TestServer node = TestServer.trusting(OKTA, "--tokengate.data-dir=" + folder, MUST_EXIST)) {
            lines = assertWhole(node, "embedded.json").export();
        }
        try (Redis redis = Redis.start(folder)) {
            try (TestServer node = TestServer.trusting(OKTA, redis.settings()).awaitReady()) {
                assertThat(Admin.of(node.http(), OKTA).importLines(lines).body())
                        .isEqualTo("{\"imported\":5}");
            }
            try (TestServer node = TestServer.trusting(OKTA, redis.settings(MUST_EXIST))) {
                assertWhole(node, "embedded.json");
            }
        }
    }

    @Test
    void releasedAndNewNodesShareOneRedis() throws IOException {
        Files.copy(FIXTURES.resolve("dump.rdb"), folder.resolve("dump.rdb"));
        try (Redis redis = Redis.start(folder);
                TestServer node = TestServer.trusting(OKTA, redis.settings(MUST_EXIST))) {
            Admin admin = assertWhole(node, "redis.json");

            String token = OKTA.token().claim("jti", "theirs").sign();
            releasedNode(redis, "ADD", "jti " + OKTA.issuer() + " theirs", "\t\t1\ttest\t");
            admin.awaitResult(token, REVOKED);
            releasedNode(redis, "REMOVE", "jti " + OKTA.issuer() + " theirs");
            admin.awaitResult(token, "ok");

            String position = releasedNode(redis, "LATEST");
            JsonNode ours = admin.revoke("client", "ours", "issuer", OKTA.issuer(), "note", "a note");
            long time = Instant.parse(ours.path("cutOff").asString()).toEpochMilli();
            assertThat(releasedNode(redis, "READ", position, "10"))
                    .startsWith(position)
                    .endsWith("client " + OKTA.issuer() + " ours\n" + time + "\t\t" + time
                            + "\toperator via console\ta note");
        }
    }
}
