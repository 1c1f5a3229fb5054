package dev.tokengate.issuer;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.FakeOkta.Fault;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** Rotation, withdrawal and outages, as a caller of the API sees them. Each test has an issuer of its own. */
class RemoteKeysTest {
    private static final Duration PATIENCE = Duration.ofSeconds(40);

    private static final FakeOkta FAULTY = FakeOkta.start();
    private static final FakeOkta EMPTIED = FakeOkta.start();
    private static final FakeOkta WITHDRAWING = FakeOkta.start();
    private static final FakeOkta FLOODED = FakeOkta.start();
    private static final FakeOkta HANGING = FakeOkta.start();
    private static final FakeOkta ELSEWHERE = FakeOkta.start();
    private static final FakeOkta KEY_HOST = FakeOkta.start();
    private static final FakeOkta MISNAMED = FakeOkta.start();
    private static final FakeOkta BY_URL = FakeOkta.start();
    private static final FakeOkta BY_FILE = FakeOkta.start();
    private static final RSAKey ENCRYPTION =
            new RSAKey.Builder(TestKeys.rsa()).keyUse(KeyUse.ENCRYPTION).build();
    private static final RSAKey LEAKED = TestKeys.rsa();
    private static final RSAKey PADDED = TestKeys.rsa();
    private static final JWK EDWARDS = TestKeys.ed25519();

    /** Refreshes every second. A test that makes it unready also makes it ready again. */
    private static TestServer eager;

    /** Fetches only at startup and for an unknown key. */
    private static TestServer patient;

    private FakeOkta okta;
    private TestServer server;

    @BeforeAll
    static void start(@TempDir Path folder) throws Exception {
        eager = TestServer.trusting(
                        FAULTY,
                        "--tokengate.keys.refresh-every=1s",
                        "--tokengate.http.timeout=2s",
                        "--tokengate.keys.keep-stale-for=10m",
                        "--tokengate.extra-issuers[0].issuer-uri=" + EMPTIED.issuer(),
                        "--tokengate.extra-issuers[1].issuer-uri=" + WITHDRAWING.issuer())
                .awaitReady();

        publishOddEntries();
        ELSEWHERE.announceKeysUrl(KEY_HOST.keysUrl().replace("127.0.0.1", "localhost"));
        MISNAMED.announceIssuer(MISNAMED.issuer() + "/");
        byte[] der = BY_FILE.signingKey().toPublicKey().getEncoded();
        Path pem = Files.writeString(
                folder.resolve("public.pem"),
                "\uFEFF-----BEGIN PUBLIC KEY-----\r\n" + Base64.getMimeEncoder().encodeToString(der)
                        + "\r\n-----END PUBLIC KEY-----\r\n");
        Path line =
                Files.writeString(folder.resolve("key.txt"), Base64.getEncoder().encodeToString(der) + "\n");
        patient = TestServer.trusting(
                BY_URL,
                TestServer.JWT + "jwk-set-uri=" + BY_URL.keysUrl(),
                "--tokengate.keys.unknown-kid-cooldown=5m",
                "--tokengate.keys.refresh-every=1h",
                "--tokengate.http.timeout=2m",
                "--tokengate.extra-issuers[0].issuer-uri=" + BY_FILE.issuer(),
                "--tokengate.extra-issuers[0].public-key-location=" + pem,
                "--tokengate.extra-issuers[1].issuer-uri=billing",
                "--tokengate.extra-issuers[1].public-key-location=" + line,
                "--tokengate.extra-issuers[2].issuer-uri=" + ELSEWHERE.issuer(),
                "--tokengate.extra-issuers[2].jws-algorithms=RS256,EdDSA",
                "--tokengate.extra-issuers[3].issuer-uri=" + FLOODED.issuer(),
                "--tokengate.extra-issuers[4].issuer-uri=" + HANGING.issuer(),
                "--tokengate.extra-issuers[5].issuer-uri=" + MISNAMED.issuer());
    }

    private static void publishOddEntries() {
        Map<String, Object> odd = PADDED.toPublicJWK().toJSONObject();
        odd.remove("alg");
        odd.put(
                "n",
                Base64URL.encode(PADDED.getModulus().decodeToBigInteger().toByteArray())
                        .toString());
        KEY_HOST.publish(odd);
        KEY_HOST.publish(EDWARDS.toPublicJWK().toJSONObject());
        KEY_HOST.publish(ENCRYPTION.toPublicJWK().toJSONObject());
        KEY_HOST.publish(LEAKED.toJSONObject());
        KEY_HOST.publish(Map.of("kty", "future", "kid", "a"));
        KEY_HOST.publish(Map.of("kty", "RSA", "kid", "b", "n", "AA", "e", "AQAB"));
        KEY_HOST.publish(Map.of("kty", "EC", "kid", "c", "crv", "P-256", "x", "AA", "y", "AA"));
    }

    @AfterAll
    static void stop() {
        eager.close();
        patient.close();
        Stream.of(FAULTY, EMPTIED, WITHDRAWING, FLOODED, HANGING, ELSEWHERE, KEY_HOST, MISNAMED, BY_URL, BY_FILE)
                .forEach(FakeOkta::close);
    }

    /** Returns once the issuer's keys are loaded. */
    private void use(TestServer shared, FakeOkta issuer) {
        server = shared;
        okta = issuer;
        await().pollDelay(Duration.ZERO)
                .atMost(PATIENCE)
                .until(() -> server.me(okta.token().key(signerOf(okta)).sign()).status() == 200);
    }

    private static RSAKey signerOf(FakeOkta issuer) {
        return (issuer == ELSEWHERE ? KEY_HOST : issuer).signingKey();
    }

    @Test
    void startsWhileTheIssuerIsDownAndRecoversByItself() {
        try (FakeOkta down = FakeOkta.start()) {
            down.stop();
            try (TestServer fresh = TestServer.trusting(down)) {
                Http.Reply reply = fresh.me(down.token().sign());
                assertThat(reply.status()).isEqualTo(503);
                assertThat(reply.reason()).isEqualTo("issuer_unavailable");
                assertThat(reply.header("Retry-After")).isEqualTo("5");
                assertThat(reply.header("WWW-Authenticate")).isNull();
                assertThat(fresh.me("junk").status()).isEqualTo(401);
                assertThat(fresh.readiness()).isEqualTo(503);
                assertThat(fresh.http().get("/actuator/health/liveness").status())
                        .isEqualTo(200);

                down.resume();
                fresh.awaitReady();
                assertThat(fresh.me(down.token().sign()).status()).isEqualTo(200);
            }
        }
    }

    @Test
    void lastGoodKeysServeThroughEveryKindOfOutageUntilTheirTimeIsUp() {
        use(eager, FAULTY);
        Map<Fault, String> causes = Map.of(
                Fault.SERVER_ERROR,
                "HTTP 5",
                Fault.RATE_LIMITED,
                "HTTP 429",
                Fault.HANG,
                "within 2 s",
                Fault.SLOW_DRIP,
                "within 2 s",
                Fault.HTML_PAGE,
                "HTML",
                Fault.OVERSIZED,
                "1 MiB",
                Fault.REDIRECT,
                "redirects");

        causes.forEach((fault, cause) -> {
            okta.fault(fault);
            fetchNow();
            await(fault.name())
                    .atMost(PATIENCE)
                    .until(() -> issuerState().get("lastError").asString("").contains(cause));
            assertThat(issuerState().get("stale").asBoolean()).isTrue();
            assertThat(server.readiness()).isEqualTo(200);
            okta.fault(Fault.NONE);
            fetchNow();
            await().atMost(PATIENCE).until(() -> issuerState().get("lastError").isNull());
        });

        String cached = okta.token().sign();
        okta.stop();
        await().atMost(PATIENCE).until(() -> issuerState().get("stale").asBoolean());
        assertThat(server.me(cached).status()).isEqualTo(200);
        String ofNewKey = okta.token().header("kid", "new").sign();
        assertThat(server.me(ofNewKey).status()).as("the key may be a new one").isEqualTo(503);
        String inspector = okta.token().scopes("tokens:verify").sign();
        assertThat(server.http()
                        .post("/api/tokens/verify", Json.write(Map.of("token", ofNewKey)), bearer(inspector))
                        .status())
                .isEqualTo(503);

        server.clock().advance(Duration.ofMinutes(10));
        assertThat(server.me(cached).reason()).isEqualTo("issuer_unavailable");
        assertThat(server.readiness()).isEqualTo(503);

        okta.resume();
        server.awaitReady();
    }

    @Test
    void newKeyCostsOneSharedFetchAndAFloodOfUnknownOnesOnePerCooldown() throws Exception {
        use(patient, FLOODED);
        okta.rotate();
        okta.delayKeys(Duration.ofMillis(700));

        assertThat(statusesOf(
                        Stream.generate(() -> okta.token().sign()).limit(30).toList()))
                .containsOnly(200);
        assertThat(okta.keyFetches()).isEqualTo(2);

        List<String> flood = IntStream.range(0, 60)
                .mapToObj(i -> okta.token().header("kid", "k" + i).sign())
                .toList();
        assertThat(statusesOf(flood)).containsOnly(401);
        assertThat(okta.keyFetches()).isEqualTo(2);
        server.clock().step(Duration.ofMinutes(10));
        assertThat(statusesOf(flood)).containsOnly(401);
        assertThat(okta.keyFetches()).as("a step does not end the cooldown").isEqualTo(2);

        server.clock().step(Duration.ofMinutes(-15));
        server.clock().advance(Duration.ofMinutes(5));
        assertThat(statusesOf(flood)).containsOnly(401);
        assertThat(okta.keyFetches()).isEqualTo(3);
    }

    @Test
    void anEmptyKeySetIsAnOutageWhoseLengthNoClockStepChanges() {
        use(eager, EMPTIED);
        okta.withdraw(okta.signingKey().getKeyID());
        await().atMost(PATIENCE)
                .until(() -> issuerState().get("lastError").asString("").contains("empty key set"));
        assertThat(server.me(okta.token().header("kid", "new").sign()).status()).isEqualTo(503);

        server.clock().step(Duration.ofMinutes(20));
        assertThat(server.me(okta.token().sign()).status()).isEqualTo(200);
        server.clock().step(Duration.ofMinutes(-30));
        server.clock().advance(Duration.ofMinutes(10));
        assertThat(server.me(okta.token().sign()).reason()).isEqualTo("issuer_unavailable");

        okta.rotate();
        server.awaitReady();
    }

    @Test
    void knownKeyPassesWhileAFetchHangs() throws Exception {
        use(patient, HANGING);
        okta.fault(Fault.HANG);
        CompletableFuture<Http.Reply> waiting = CompletableFuture.supplyAsync(
                () -> server.me(okta.token().header("kid", "new").sign()));
        await().atMost(PATIENCE).until(() -> okta.keyFetches() == 2);

        assertThat(server.me(okta.token().sign()).status()).isEqualTo(200);

        assertThat(waiting).isNotDone();
        okta.fault(Fault.NONE);
        assertThat(waiting.get().status()).isIn(401, 503);
    }

    @Test
    void withdrawnKeyStopsWorkingForCachedTokensToo() {
        use(eager, WITHDRAWING);
        String old = okta.token().sign();
        String oldKid = okta.signingKey().getKeyID();
        assertThat(server.me(old).status()).isEqualTo(200);

        okta.rotate();
        okta.withdraw(oldKid);

        await().atMost(PATIENCE).until(() -> "key_unknown".equals(server.me(old).reason()));
        assertThat(server.me(okta.token().sign()).status()).isEqualTo(200);
    }

    @Test
    void unusableEntriesAreSkippedAndOddOnesWorkFromAnotherHost() {
        use(patient, ELSEWHERE);

        assertThat(server.me(okta.token().key(PADDED).sign()).status()).isEqualTo(200);
        assertThat(server.me(okta.token().key(ENCRYPTION).sign()).reason()).isEqualTo("key_unknown");
        assertThat(server.me(okta.token().key(LEAKED).sign()).reason()).isEqualTo("key_unknown");
    }

    @Test
    void discoveryMustNameTheConfiguredIssuer() {
        assertThat(patient.me(MISNAMED.token().sign()).status()).isEqualTo(503);
        assertThat(MISNAMED.keyFetches()).isZero();
    }

    @Test
    void keysUrlSkipsDiscoveryAndAKeyFileSkipsTheIssuer() {
        assertThat(patient.me(BY_URL.token().sign()).status()).isEqualTo(200);
        assertThat(patient.me(BY_FILE.token().sign()).status()).isEqualTo(200);
        assertThat(BY_URL.requests()).isEqualTo(1);
        assertThat(BY_FILE.requests()).isZero();
    }

    @Test
    void ed25519AndAKeyOnOneLineOfBase64Work() {
        use(patient, ELSEWHERE);

        assertThat(server.me(okta.token().key(EDWARDS).sign()).status()).isEqualTo(200);
        assertThat(server.me(okta.token()
                                .key(EDWARDS)
                                .algorithm(JWSAlgorithm.Ed25519)
                                .sign())
                        .status())
                .isEqualTo(200);
        String forged = okta.token()
                .key(TestKeys.ed25519())
                .header("kid", EDWARDS.getKeyID())
                .sign();
        assertThat(server.me(forged).reason()).isEqualTo("signature_invalid");
        assertThat(server.me(BY_FILE.token().claim("iss", "billing").sign()).status())
                .isEqualTo(200);
        assertThat(server.me(okta.token().key(EDWARDS).claim("iss", "billing").sign())
                        .reason())
                .isEqualTo("algorithm_not_allowed");
    }

    /** An unknown key id after the cooldown spares the wait for the next refresh. */
    private void fetchNow() {
        server.clock().advance(Duration.ofSeconds(10));
        server.me(okta.token().header("kid", "unknown").sign());
    }

    /** Asked with a new token each time, so that every answer took a signature check with the held keys. */
    private JsonNode issuerState() {
        Http.Reply reply = server.http()
                .get("/api/issuers", bearer(okta.token().scopes("issuers:read").sign()));
        assertThat(reply.status()).isEqualTo(200);
        return reply.json()
                .valueStream()
                .filter(state -> state.get("issuer").asString().equals(okta.issuer()))
                .findFirst()
                .orElseThrow();
    }

    private List<Integer> statusesOf(List<String> tokens) {
        ExecutorService threads = Executors.newFixedThreadPool(tokens.size());
        try {
            return tokens.stream()
                    .map(token ->
                            CompletableFuture.supplyAsync(() -> server.me(token).status(), threads))
                    .toList()
                    .stream()
                    .map(CompletableFuture::join)
                    .toList();
        } finally {
            threads.shutdown();
        }
    }
}
