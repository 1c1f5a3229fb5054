package dev.tokengate.revocation;

import static dev.tokengate.revocation.StoreContract.REVOKED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.Redis;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** The node stays with the primary, however that changes. */
@Tag("real")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class RedisFailoverTest {
    private static final String ENTRIES = "tokengate:{denylist}:entries";
    private static final String QUICK_SYNC = "repl-diskless-sync-delay 0";

    @AutoClose
    private static final FakeOkta OKTA = FakeOkta.start();

    private final List<Redis> started = new CopyOnWriteArrayList<>();
    private final ExecutorService background = Executors.newCachedThreadPool();
    private Path folder;
    private Future<Watched> watched;
    private Future<Cluster> cluster;
    private Future<List<Redis>> pair;

    private record Watched(Redis primary, Redis replica, String sentinels) {}

    /** The owner has the list's slot, and the spare is its replica. */
    private record Cluster(List<Redis> primaries, Redis owner, Redis spare) {}

    /** These take seconds to agree on their roles, so they do that while the simple cases run. */
    @BeforeAll
    void startTopologies(@TempDir Path data) {
        folder = data;
        watched = background.submit(this::startSentinels);
        cluster = background.submit(this::startCluster);
        pair = background.submit(this::startClusterOfTwo);
    }

    @AfterAll
    void stop() throws InterruptedException {
        background.shutdown();
        background.awaitTermination(Admin.PATIENCE.toSeconds(), TimeUnit.SECONDS);
        started.forEach(Redis::close);
    }

    private Watched startSentinels() {
        Redis primary = redis(QUICK_SYNC);
        Redis replica = replicaOf(primary);
        Redis sentinel = redis(
                "--sentinel",
                "sentinel monitor main 127.0.0.1 " + primary.port() + " 1",
                "sentinel down-after-milliseconds main 1000",
                "sentinel failover-timeout main 5000");
        String nodes = String.join(",", redis("--sentinel").address(), "127.0.0.1:" + Ports.free(), sentinel.address());
        return new Watched(primary, replica, nodes);
    }

    private Cluster startCluster() {
        List<Redis> primaries = Stream.generate(this::clusterNode).limit(3).toList();
        for (int i = 0; i < 3; i++) {
            primaries.get(i).call("CLUSTER", "ADDSLOTSRANGE", "" + i * 6000, "" + Math.min(i * 6000 + 5999, 16_383));
            primaries.get(i).call("CLUSTER", "SET-CONFIG-EPOCH", "" + (i + 1));
        }
        Redis spare = clusterNode();
        primaries.forEach(primary -> meet(primary, spare));
        meet(primaries.get(0), primaries.get(1));
        meet(primaries.get(1), primaries.get(2));
        meet(primaries.get(2), primaries.get(0));
        primaries.forEach(primary -> awaitReply(primary, "cluster_state:ok", "CLUSTER", "INFO"));
        Redis owner = primaries.stream()
                .filter(primary -> primary.call("EXISTS", ENTRIES).equals("0"))
                .findFirst()
                .orElseThrow();
        awaitReply(spare, "OK", "CLUSTER", "REPLICATE", owner.call("CLUSTER", "MYID"));
        spare.awaitInfo("replication", "master_link_status:up");
        primaries.forEach(primary -> awaitReply(primary, "slave", "CLUSTER", "NODES"));
        return new Cluster(primaries, owner, spare);
    }

    private List<Redis> startClusterOfTwo() {
        Redis source = clusterNode();
        Redis target = clusterNode();
        source.call("CLUSTER", "ADDSLOTSRANGE", "1", "16383");
        target.call("CLUSTER", "ADDSLOTS", "0");
        meet(source, target);
        List.of(source, target).forEach(each -> awaitReply(each, "cluster_state:ok", "CLUSTER", "INFO"));
        return List.of(source, target);
    }

    private Redis redis(String... options) {
        Redis redis = Redis.start(folder.resolve(StoreContract.unique()), options);
        started.add(redis);
        return redis;
    }

    private Redis replicaOf(Redis primary) {
        Redis replica = redis(QUICK_SYNC, "replicaof 127.0.0.1 " + primary.port());
        replica.awaitInfo("replication", "master_link_status:up");
        return replica;
    }

    private static TestServer node(String setting) {
        return TestServer.trusting(OKTA, ("--tokengate.revocation.store=redis " + setting).split(" "))
                .awaitReady();
    }

    /** Writes reach the successor, it gets what came before, and what others tell it is heard. */
    private static void assertFollows(Admin admin, Redis successor) {
        await().atMost(Admin.PATIENCE).untilAsserted(() -> {
            assertThat(admin.post("jti", "after").status()).isEqualTo(201);
            assertThat(successor.call("HKEYS", ENTRIES)).contains("before", "after");
        });
        assertReceivesChanges(admin, successor);
        admin.awaitStore(true);
    }

    private static void assertReceivesChanges(Admin admin, Redis primary) {
        TokenBuilder token = OKTA.token();
        Format1Test.releasedNode(primary, "ADD", "jti * " + token.claims().get("jti"), "\t\t1\ttest\t");
        admin.awaitResult(token.sign(), REVOKED);
    }

    @Test
    @Order(1)
    void aDemotedPrimaryIsDownUntilTheNameLeadsToItsSuccessor() throws IOException {
        Redis first = redis(QUICK_SYNC);
        Redis second = replicaOf(first);
        try (Name name = new Name(first);
                TestServer node = node(name.setting())) {
            Admin admin = Admin.of(node.http(), OKTA);
            admin.revoke("jti", "before");

            second.call("REPLICAOF", "NO", "ONE");
            first.call("REPLICAOF", "127.0.0.1", "" + second.port());
            admin.awaitStore(false);
            assertThat(admin.post("jti", "refused").reason()).isEqualTo("store_unavailable");
            assertThat(node.http()
                            .get("/actuator/health/readiness")
                            .json()
                            .at("/components/denylist/details/store")
                            .asString())
                    .isEqualTo("down");
            assertReceivesChanges(admin, second);

            name.leadsTo = second;
            assertFollows(admin, second);
        }
    }

    @Test
    @Order(1)
    void aPrimaryThatIsReplacedButKeepsRunningIsLeft() throws IOException {
        Redis second = redis();
        try (Name name = new Name(redis());
                TestServer node = node(name.setting() + " --spring.data.redis.timeout=10s")) {
            Admin admin = Admin.of(node.http(), OKTA);
            admin.revoke("jti", "before");

            name.leadsTo = second;
            node.clock().advance(Duration.ofSeconds(11));
            assertFollows(admin, second);
        }
    }

    @Test
    @Order(1)
    void ofListedServersThePrimaryIsFound() {
        Redis primary = redis(QUICK_SYNC);
        Redis replica = replicaOf(primary);
        replica.call("CONFIG", "SET", "replica-read-only", "no");
        try (TestServer node =
                node("--spring.data.redis.masterreplica.nodes=" + replica.address() + "," + primary.address())) {
            Admin admin = Admin.of(node.http(), OKTA);
            admin.revoke("jti", "before");
            assertFollows(admin, primary);
        }
    }

    @Test
    void theNextSentinelIsAskedWhenOneDoesNotKnowThePrimary() throws Exception {
        Watched setup = watched.get();
        Redis primary = setup.primary();
        Redis replica = setup.replica();
        String nodes = setup.sentinels();
        try (TestServer node =
                node("--spring.data.redis.sentinel.master=main --spring.data.redis.sentinel.nodes=" + nodes)) {
            Admin admin = Admin.of(node.http(), OKTA);
            admin.revoke("jti", "before");

            primary.kill();
            assertFollows(admin, replica);
        }
    }

    @Test
    void aClusterWorksThroughAPlannedFailoverAndACrash() throws Exception {
        List<Redis> primaries = cluster.get().primaries();
        Redis owner = cluster.get().owner();
        Redis spare = cluster.get().spare();

        // The only node that the settings name is the one that goes away.
        try (TestServer node = node("--spring.data.redis.cluster.nodes=" + spare.address())) {
            Admin admin = Admin.of(node.http(), OKTA);
            admin.revoke("jti", "before");
            ReplayMemory memory = node.bean(ReplayMemory.class);
            Instant until = Instant.now().plusSeconds(300);
            assertThat(IntStream.range(0, 40).filter(i -> memory.isFirstUse("id-" + i % 20, until)))
                    .hasSize(20);

            spare.call("CLUSTER", "FAILOVER");
            owner.awaitInfo("replication", "master_link_status:up");
            assertFollows(admin, spare);

            primaries.forEach(
                    primary -> awaitReply(primary, "slave " + spare.call("CLUSTER", "MYID"), "CLUSTER", "NODES"));
            spare.kill();
            admin.awaitStore(false);
            owner.awaitInfo("replication", "role:master");
            assertFollows(admin, owner);
        }
    }

    @Test
    void writesGoOnAndANewNodeStartsWhileTheListsSlotMigrates() throws Exception {
        Redis source = pair.get().get(0);
        Redis target = pair.get().get(1);
        String slot = source.call("CLUSTER", "KEYSLOT", ENTRIES);
        String setting = "--spring.data.redis.cluster.nodes=" + source.address();

        try (TestServer node = node(setting)) {
            Admin admin = Admin.of(node.http(), OKTA);
            admin.revoke("jti", "before");
            target.call("CLUSTER", "SETSLOT", slot, "IMPORTING", source.call("CLUSTER", "MYID"));
            source.call("CLUSTER", "SETSLOT", slot, "MIGRATING", target.call("CLUSTER", "MYID"));
            admin.revoke("jti", "no-key-moved");

            // This write meets the two keys on different nodes. It is retried, or at worst refused as unavailable.
            source.call("MIGRATE", "127.0.0.1", "" + target.port(), ENTRIES, "0", "5000");
            var split = CompletableFuture.supplyAsync(
                    () -> admin.post("jti", "one-key-moved").status());
            source.awaitInfo("errorstats", "errorstat_TRYAGAIN:count=(?!1\\s)");
            source.call("MIGRATE", "127.0.0.1", "" + target.port(), "tokengate:{denylist}:changes", "0", "5000");
            assertThat(split.get()).isIn(201, 503);

            admin.awaitWrites();
            assertThat(admin.delete(admin.revoke("jti", "deleted"))).isEqualTo(204);
            try (TestServer late = node(setting + " --tokengate.revocation.create-store=false")) {
                Admin other = Admin.of(late.http(), OKTA);
                assertThat(other.values("")).contains("before", "no-key-moved").doesNotContain("deleted");
                other.revoke("jti", "both-moved");
                admin.awaitResult(OKTA.token().claim("jti", "both-moved").sign(), REVOKED);
            }

            String owner = target.call("CLUSTER", "MYID");
            List.of(target, source).forEach(each -> each.call("CLUSTER", "SETSLOT", slot, "NODE", owner));
            assertFollows(admin, target);
        }
    }

    private static void meet(Redis member, Redis newcomer) {
        String busPort = newcomer.call("CONFIG", "GET", "cluster-port").split("\\s+")[1];
        member.call("CLUSTER", "MEET", "127.0.0.1", "" + newcomer.port(), busPort);
    }

    private Redis clusterNode() {
        return redis(
                QUICK_SYNC,
                "cluster-enabled yes",
                "cluster-port " + Ports.free(),
                "cluster-node-timeout 2000",
                "cluster-replica-validity-factor 0");
    }

    private static void awaitReply(Redis redis, String part, String... command) {
        await().atMost(Admin.PATIENCE)
                .untilAsserted(() -> assertThat(redis.call(command)).contains(part));
    }

    /** Like a name in DNS or a virtual address: new connections go where it leads now, and old ones stay. */
    private static final class Name implements AutoCloseable {
        private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));
        private final ExecutorService threads = Executors.newCachedThreadPool();
        volatile Redis leadsTo;

        Name(Redis first) throws IOException {
            leadsTo = first;
            threads.submit(() -> {
                while (true) {
                    Socket client = listener.accept();
                    Socket server = new Socket("127.0.0.1", leadsTo.port());
                    threads.submit(() -> copy(client, server));
                    threads.submit(() -> copy(server, client));
                }
            });
        }

        private static long copy(Socket from, Socket to) throws IOException {
            try (from;
                    to) {
                return from.getInputStream().transferTo(to.getOutputStream());
            }
        }

        String setting() {
            return "--spring.data.redis.url=redis://127.0.0.1:" + listener.getLocalPort();
        }

        @Override
        public void close() throws IOException {
            listener.close();
            threads.shutdown();
        }
    }
}
