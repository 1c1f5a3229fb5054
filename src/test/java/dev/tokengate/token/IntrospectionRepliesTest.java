package dev.tokengate.token;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** What other issuers reply, and what happens to the endpoint. The issuer has no path, and is not Okta. */
class IntrospectionRepliesTest {

    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final RSAKey KEY = TestKeys.rsa();
    private static final RSAKey OURS = TestKeys.rsa();
    private static final Map<String, Map<String, Object>> replies = new ConcurrentHashMap<>();
    private static final List<String> asked = new CopyOnWriteArrayList<>();
    private static volatile String endpoint = "/introspect";
    private static volatile CountDownLatch gate = new CountDownLatch(0);
    private static LoopbackServer issuer;
    private static TestServer server;

    private final ExecutorService threads = Executors.newCachedThreadPool();

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        issuer = new LoopbackServer(null, IntrospectionRepliesTest::answer);
        Path key = Files.writeString(folder.resolve("key.json"), OURS.toJSONString());
        server = serve(
                "--tokengate.introspection.mode=always",
                "--tokengate.http.timeout=2m",
                "--tokengate.issuer.decryption-key-locations=" + key);
    }

    @AfterEach
    void recover() {
        gate.countDown();
        threads.shutdown();
        asked.clear();
    }

    @AfterAll
    static void stop() {
        server.close();
        issuer.close();
    }

    @ParameterizedTest
    @CsvSource({
        "token_use,refresh_token",
        "token_type,refresh_token",
        "token_usage,refresh_token",
        "typ,Refresh",
        "typ,Offline",
        "tokenName,refresh_token",
        "token_type,urn:ietf:params:oauth:token-type:refresh_token"
    })
    void aRefreshTokenIsRefusedWhicheverMemberSaysSo(String member, String value) {
        assertThat(server.me(opaque(token().claim(member, value))).reason()).isEqualTo("type_not_allowed");
        assertThat(server.me(active(token().sign(), Map.of(member, value))).reason())
                .isEqualTo("type_not_allowed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"grant_type", "gty", "scope"})
    void anAccessTokenMayComeFromARefreshOrAllowOne(String member) {
        assertThat(server.me(opaque(token().claim(member, "refresh_token"))).status())
                .isEqualTo(200);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aJwtIsVerifiedHereAndKeepsItsSignedClaims(boolean issuerAsAudience) {
        TokenBuilder token =
                token().claim("aud", issuerAsAudience ? List.of(issuer.url(), "api://default") : "api://default");
        Map<String, Object> other =
                token().claim("sub", "admin").claim("scope", "all").claims();

        JsonNode me = server.me(active(token.sign(), other)).json();
        assertThat(me.get("subject").asString()).isEqualTo("ann");
        assertThat(me.get("scopes")).isEmpty();

        String forged = active(token.key(OURS).header("kid", KEY.getKeyID()).sign(), other);
        assertThat(server.me(forged).reason()).isEqualTo("signature_invalid");
        assertThat(server.me(active(token.unsigned(), other)).reason()).isEqualTo("algorithm_not_allowed");
        assertThat(asked).hasSize(1);
    }

    @Test
    void aBareReplyConfirmsAJwtButNoReplyMayContradictIt() {
        assertThat(server.me(active(token().sign(), Map.of())).status()).isEqualTo(200);
        assertThat(server.me(active(token().sign(), Map.of("iss", "other"))).reason())
                .isEqualTo("issuer_untrusted");
        assertThat(server.me(active(token().sign(), Map.of("aud", "other"))).reason())
                .isEqualTo("audience_mismatch");
        assertThat(server.me(token().sign()).reason()).isEqualTo("token_inactive");
    }

    @Test
    void aBareReplyAdmitsAnOpaqueTokenOnlyByOptInAndAnAddressNeedsNoDiscovery() {
        String bare = active(UUID.randomUUID().toString(), Map.of());
        assertThat(server.me(bare).reason()).isEqualTo("issuer_untrusted");

        try (TestServer lenient = serve(
                "--tokengate.introspection.mode=opaque",
                "--tokengate.introspection.accept-bare-replies=true",
                TestServer.JWT + "issuer-uri=billing service",
                TestServer.JWT + "jwk-set-uri=" + issuer.url() + "/keys",
                "--tokengate.issuer.introspection-uri=" + issuer.url() + endpoint)) {
            assertThat(lenient.me(bare).json().get("issuer").asString()).isEqualTo("billing service");
            assertThat(lenient.me(active("other-api", Map.of("aud", "other"))).reason())
                    .isEqualTo("audience_mismatch");
            assertThat(lenient.me(active("refresh", Map.of("token_use", "refresh_token")))
                            .reason())
                    .isEqualTo("type_not_allowed");

            asked.clear();
            assertThat(lenient.me(active(TestKeys.encrypt(bare, OURS), Map.of()))
                            .reason())
                    .isEqualTo("token_malformed");
            assertThat(asked)
                    .as("without a key, an encrypted token is no opaque one")
                    .isEmpty();

            assertThat(lenient.http().post("/api/logout", "", Http.bearer(bare)).status())
                    .isEqualTo(204);
            lenient.clock().advance(Duration.ofDays(1));
            assertThat(lenient.me(bare).reason())
                    .as("nobody knows when it ends")
                    .isEqualTo("token_revoked");
        }
    }

    @Test
    void onlyTheSignedTokenInsideAnEncryptedOneIsSent() {
        String inner = active(token().sign(), Map.of());

        assertThat(server.me(TestKeys.encrypt(inner, OURS)).status()).isEqualTo(200);
        assertThat(server.me(TestKeys.encrypt(inner, KEY)).reason()).isEqualTo("key_unknown");
        assertThat(server.me(TestKeys.encrypt(opaque(token()), OURS)).reason()).isEqualTo("token_malformed");
        assertThat(asked).containsExactly(inner);
    }

    @Test
    void aMovedEndpointIsFoundAgain() {
        assertThat(server.me(opaque(token())).status()).isEqualTo(200);
        endpoint = "/moved";
        String token = opaque(token());

        assertThat(server.me(token).status()).isEqualTo(503);
        assertThat(server.me(token).status()).isEqualTo(200);
    }

    @Test
    void aPoolFullOfDroppedConnectionsCostsNoRequest() {
        List<CompletableFuture<Integer>> held = hold(server, 8);
        gate.countDown();
        assertThat(held).map(CompletableFuture::join).containsOnly(200);
        assertThat(issuer.forgetConnections()).isGreaterThanOrEqualTo(8);

        assertThat(server.me(opaque(token())).status()).isEqualTo(200);
    }

    @Test
    void aFullQueueRefusesWithoutWaitingAndLeavesThreadsForOthers() {
        String cached = active(token().sign(), Map.of());
        server.clock().freezeAt(Instant.now());
        assertThat(server.me(cached).status()).isEqualTo(200);
        List<CompletableFuture<Integer>> held = hold(server, 50);
        String popular = asked.get(0);

        // More than Tomcat has threads, for new tokens and for one that is being asked about.
        List<CompletableFuture<Integer>> flood = IntStream.range(0, 300)
                .mapToObj(i -> send(server, i % 3 == 0 ? "new" + i : popular))
                .toList();
        await().atMost(PATIENCE)
                .until(() -> flood.stream().filter(CompletableFuture::isDone).count() == 250);
        assertThat(flood)
                .filteredOn(CompletableFuture::isDone)
                .map(CompletableFuture::join)
                .containsOnly(503);
        assertThat(server.me(cached).status()).isEqualTo(200);
        assertThat(server.http().get("/actuator/health/liveness").status()).isEqualTo(200);
        assertThat(asked).hasSize(50);

        gate.countDown();
        server.clock().reset();
        assertThat(held).map(CompletableFuture::join).containsOnly(200);
    }

    @Test
    void inAKnownOutageOneRequestAtATimeTriesTheIssuer() {
        try (TestServer impatient = serve("--tokengate.introspection.mode=opaque", "--tokengate.http.timeout=4s")) {
            impatient.clock().freezeAt(Instant.now());
            assertThat(hold(impatient, 1).get(0).join()).isEqualTo(503);
            assertThat(impatient.me(opaque(token())).reason()).isEqualTo("issuer_unavailable");
            assertThat(impatient.me(token().sign()).status()).isEqualTo(200);
            assertThat(asked).hasSize(1);

            impatient.clock().advance(Duration.ofSeconds(2));
            String token = opaque(token());
            CompletableFuture<Integer> trial = send(impatient, token);
            await().atMost(PATIENCE).until(() -> asked.size() == 2);
            assertThat(impatient.me(opaque(token())).status()).isEqualTo(503);
            assertThat(impatient.me(token).status()).isEqualTo(503);
            assertThat(asked).hasSize(2);

            gate.countDown();
            trial.join();
            impatient.clock().advance(Duration.ofSeconds(2));
            assertThat(impatient.me(opaque(token())).status()).isEqualTo(200);
            hold(impatient, 2);
        }
    }

    /** Returns once this many requests hang at the endpoint. */
    private List<CompletableFuture<Integer>> hold(TestServer at, int count) {
        gate = new CountDownLatch(1);
        asked.clear();
        List<CompletableFuture<Integer>> requests =
                Stream.generate(() -> send(at, opaque(token()))).limit(count).toList();
        await().atMost(PATIENCE).until(() -> asked.size() == count);
        return requests;
    }

    private CompletableFuture<Integer> send(TestServer to, String token) {
        return CompletableFuture.supplyAsync(() -> to.me(token).status(), threads);
    }

    private static TestServer serve(String... settings) {
        Stream<String> usual = Stream.of(
                TestServer.JWT + "issuer-uri=" + issuer.url(),
                "--tokengate.client.id=api",
                "--tokengate.client.secret=secret",
                "--tokengate.introspection.calls-per-minute=60000");
        return TestServer.start(Stream.concat(usual, Stream.of(settings)).toArray(String[]::new))
                .awaitReady();
    }

    private static Response answer(Request request) throws InterruptedException {
        if (request.path().equals(endpoint)) {
            String token = request.form().get("token");
            asked.add(token);
            gate.await();
            return Response.json(200, replies.getOrDefault(token, Map.of("active", false)));
        }
        return switch (request.path()) {
            case "/.well-known/openid-configuration" ->
                Response.json(
                        200,
                        Map.of(
                                "issuer",
                                issuer.url(),
                                "jwks_uri",
                                issuer.url() + "/keys",
                                "introspection_endpoint",
                                issuer.url() + endpoint));
            case "/keys" ->
                Response.json(200, Map.of("keys", List.of(KEY.toPublicJWK().toJSONObject())));
            default -> Response.empty(404);
        };
    }

    private static TokenBuilder token() {
        return TokenBuilder.of(KEY)
                .claim("iss", issuer.url())
                .claim("aud", "api://default")
                .claim("sub", "ann")
                .claim("jti", UUID.randomUUID().toString())
                .claim("exp", Instant.now().plusSeconds(3600));
    }

    private static String opaque(TokenBuilder claims) {
        return active(UUID.randomUUID().toString(), claims.claims());
    }

    private static String active(String token, Map<String, Object> members) {
        Map<String, Object> reply = new HashMap<>(members);
        reply.put("active", true);
        replies.put(token, reply);
        return token;
    }
}
