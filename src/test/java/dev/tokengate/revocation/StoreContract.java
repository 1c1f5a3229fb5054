package dev.tokengate.revocation;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** What holds whichever store is set. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class StoreContract {
    static final String REVOKED = "token_revoked";

    FakeOkta okta;
    TestServer server;
    Admin admin;
    private String[] settings;

    abstract String[] openStore(Path folder);

    @BeforeAll
    void start(@TempDir Path folder) {
        okta = FakeOkta.start();
        settings = openStore(folder);
        serve();
    }

    private void serve() {
        server = TestServer.trusting(okta, settings).awaitReady();
        admin = Admin.of(server.http(), okta);
    }

    @AfterEach
    void resetClock() {
        server.clock().reset();
    }

    @AfterAll
    void stop() {
        server.close();
        okta.close();
    }

    static String unique() {
        return UUID.randomUUID().toString();
    }

    @Test
    void aCachedTokenIsRefusedAtOnceAndUntilTheEntryIsDeleted() {
        String token = okta.token().sign();
        assertThat(admin.resultFor(token)).isEqualTo("ok");

        JsonNode entry = admin.revoke("token", token);

        assertThat(admin.resultFor(token)).isEqualTo(REVOKED);
        assertThat(admin.resultFor(okta.token().sign())).isEqualTo("ok");
        assertThat(admin.delete(entry)).isEqualTo(204);
        assertThat(admin.resultFor(token)).isEqualTo("ok");
        assertThat(admin.delete(entry)).isEqualTo(404);
        admin.revoke("token", token);
        assertThat(admin.resultFor(token)).isEqualTo(REVOKED);
    }

    @ParameterizedTest
    @CsvSource({"subject,sub", "subject,uid", "client,cid"})
    void aCutOffRefusesTokensUpToItsSecondAndThoseWithoutIat(String member, String claim) {
        String name = unique();
        Instant second = Instant.ofEpochSecond(Instant.now().getEpochSecond());
        server.clock().freezeAt(second);
        admin.revoke(member, name);

        TokenBuilder token = okta.token().claim(claim, name);
        assertThat(admin.resultFor(token.claim("iat", second.minusSeconds(1)).sign()))
                .isEqualTo(REVOKED);
        assertThat(admin.resultFor(token.claim("iat", second).sign())).isEqualTo(REVOKED);
        assertThat(admin.resultFor(token.claim("iat", second.plusSeconds(1)).sign()))
                .isEqualTo("ok");
        assertThat(admin.resultFor(token.without("iat").sign())).isEqualTo(REVOKED);
    }

    @Test
    void theLatestCutOffAndTheLatestEndWinInAnyOrderAndAfterARestart() {
        long far = Instant.now().plusSeconds(3600).toEpochMilli();
        EntryKey first = new EntryKey(Kind.SUBJECT, EntryKey.ANY_ISSUER, unique());
        EntryKey second = new EntryKey(Kind.SUBJECT, EntryKey.ANY_ISSUER, unique());
        Store store = server.bean(Store.class);
        store.add(List.of(entry(first, 2000, far), entry(first, 1000, Entry.UNLIMITED), entry(first, 2000, far)));
        store.add(List.of(entry(second, 1000, Entry.UNLIMITED)));
        store.add(List.of(entry(second, 2000, far)));
        store.add(List.of(entry(second, 999, far)));
        JsonNode odd = admin.revoke("subject", "Zoë 😀 'x' * " + unique(), "issuer", okta.issuer(), "note", "é \" \\");
        EntryKey named = new EntryKey(Kind.JTI, "my issuer\\s \\b%20é", "a value");
        store.add(List.of(entry(named, Entry.UNLIMITED, far)));
        JsonNode deleted = admin.revoke("jti", unique());
        admin.delete(deleted);
        JsonNode before = admin.list("limit=1000").json();

        server.close();
        serve();

        assertThat(admin.list("limit=1000").json()).isEqualTo(before);
        assertThat(server.bean(Denylist.class).get(EntryKey.withId(named.id())))
                .isEqualTo(entry(named, Entry.UNLIMITED, far));
        assertThat(before.path("items")).contains(odd).doesNotContain(deleted);
        for (EntryKey target : List.of(first, second)) {
            assertThat(server.bean(Denylist.class).get(target)).isEqualTo(entry(target, 2000, Entry.UNLIMITED));
        }
    }

    @Test
    void anEntryEndsAtItsOwnTime() {
        TokenBuilder token = okta.token();
        admin.revoke(
                "jti",
                token.claims().get("jti"),
                "expiresAt",
                Instant.now().plusSeconds(300).toString());
        assertThat(admin.resultFor(token.sign())).isEqualTo(REVOKED);

        server.clock().advance(Duration.ofSeconds(301));

        assertThat(admin.resultFor(token.sign())).isEqualTo("ok");
        assertThat(admin.values("value=" + token.claims().get("jti"))).isEmpty();
    }

    @Test
    void theSweepDropsWhatHasEndedAndNothingElse() {
        EntryKey ended = new EntryKey(Kind.JTI, EntryKey.ANY_ISSUER, unique());
        EntryKey extended = new EntryKey(Kind.JTI, EntryKey.ANY_ISSUER, unique());
        Store store = server.bean(Store.class);
        store.add(List.of(entry(ended, 1, 5000), entry(extended, 1, 5000), entry(extended, 1, Entry.UNLIMITED)));

        store.dropEnded(List.of(extended), server.clock().millis());
        IntStream.range(0, 70).forEach(minute -> server.bean(Sweeper.class).sweep());

        assertThat(server.bean(Denylist.class).get(ended)).isNull();
        assertThat(storedValues()).contains(extended.value()).doesNotContain(ended.value());
    }

    @Test
    void aClockThatRunsFastForAWhileLosesNoEntry() {
        TokenBuilder token = okta.token();
        assertThat(server.http().post("/api/logout", "", bearer(token.sign())).status())
                .isEqualTo(204);
        Sweeper sweeper = server.bean(Sweeper.class);
        IntStream.range(0, 70).forEach(minute -> sweeper.sweep());

        server.clock().advance(Duration.ofHours(2));
        IntStream.range(0, 600).forEach(minute -> sweeper.sweep());
        server.clock().reset();

        assertThat(admin.resultFor(token.sign())).isEqualTo(REVOKED);
        assertThat(storedValues()).contains((String) token.claims().get("jti"));
    }

    @Test
    void aClockThatIsFastAtStartupLosesNoEntryAndEndedOnesStillGo() {
        TokenBuilder token = okta.token();
        admin.revoke("token", token.sign());
        EntryKey ended = new EntryKey(Kind.JTI, EntryKey.ANY_ISSUER, unique());
        Store store = server.bean(Store.class);
        store.add(List.of(entry(ended, 1, Instant.now().minusSeconds(300).toEpochMilli())));

        server.clock().advance(Duration.ofDays(400));
        try (Sweeper sweeper = new Sweeper(server.bean(Denylist.class), store, server.clock())) {
            sweeper.sweep();
            server.clock().reset();
            IntStream.range(0, 60).forEach(minute -> sweeper.sweep());
        }

        assertThat(admin.resultFor(token.sign())).isEqualTo(REVOKED);
        assertThat(storedValues()).doesNotContain(ended.value());
    }

    /** Read from the store itself, in its documented format. */
    abstract String storedValues();

    @Test
    void writesFromManyThreadsAllArriveAndPageInOrder() {
        String prefix = unique();
        List<String> clients =
                IntStream.range(100, 160).mapToObj(i -> prefix + i).toList();

        clients.parallelStream().forEach(client -> admin.revoke("client", client));

        assertThat(admin.values("kind=client&limit=7"))
                .containsSequence(clients)
                .doesNotHaveDuplicates();
        assertThat(admin.values("limit=7")).isEqualTo(admin.values("limit=1000"));
        assertThat(admin.values("kind=jti&limit=7")).doesNotContainAnyElementsOf(clients);
        assertThat(admin.values("value=" + clients.get(3))).containsExactly(clients.get(3));
    }

    @Test
    void aOneTimeIdHasOneFirstUse() {
        ReplayMemory memory = server.bean(ReplayMemory.class);
        String id = unique();
        Instant until = Instant.now().plusSeconds(300);

        assertThat(IntStream.range(0, 20).parallel().filter(i -> memory.isFirstUse(id, until)))
                .hasSize(1);
        assertThat(memory.isFirstUse(unique(), until)).isTrue();
    }

    private static Entry entry(EntryKey target, long cutOff, long expiresAt) {
        return new Entry(target, cutOff, expiresAt, 7, "test", "");
    }
}
