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
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** Rotation, withdrawal and outages, as a caller of the API sees them. */
class RemoteKeysTest {
    private static final Duration PATIENCE = Duration.ofSeconds(40);

    private final FakeOkta okta = FakeOkta.start();
    private TestServer server;

    @AfterEach
    void stop() {
        server.close();
        okta.close();
    }

    @Test
    void startsWhileTheIssuerIsDownAndRecoversByItself() {
        okta.stop();
        server = TestServer.trusting(okta);

        Http.Reply reply = server.me(okta.token().sign());
        assertThat(reply.status()).isEqualTo(503);
        assertThat(reply.reason()).isEqualTo("issuer_unavailable");
        assertThat(reply.header("Retry-After")).isEqualTo("5");
        assertThat(reply.header("WWW-Authenticate")).isNull();
        assertThat(server.me("junk").status()).isEqualTo(401);
        assertThat(server.readiness()).isEqualTo(503);
        assertThat(server.http().get("/actuator/health/liveness").status()).isEqualTo(200);

        okta.resume();
        server.awaitReady();
        assertThat(server.me(okta.token().sign()).status()).isEqualTo(200);
    }

    @Test
    void lastGoodKeysServeThroughEveryKindOfOutageUntilTheirTimeIsUp() {
        server = TestServer.trusting(
                        okta,
                        "--tokengate.keys.refresh-every=1s",
                        "--tokengate.http.timeout=2s",
                        "--tokengate.keys.keep-stale-for=10m")
                .awaitReady();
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
    }

    @Test
    void newKeyCostsOneSharedFetchAndAFloodOfUnknownOnesOnePerCooldown() throws Exception {
        server = TestServer.trusting(
                        okta, "--tokengate.keys.unknown-kid-cooldown=5m", "--tokengate.keys.refresh-every=1h")
                .awaitReady();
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
        server = TestServer.trusting(okta, "--tokengate.keys.refresh-every=1s", "--tokengate.keys.keep-stale-for=10m")
                .awaitReady();
        okta.withdraw(okta.signingKey().getKeyID());
        await().atMost(PATIENCE)
                .until(() -> issuerState().get("lastError").asString("").contains("empty key set"));
        assertThat(server.me(okta.token().header("kid", "new").sign()).status()).isEqualTo(503);

        server.clock().step(Duration.ofMinutes(20));
        assertThat(server.me(okta.token().sign()).status()).isEqualTo(200);
        server.clock().step(Duration.ofMinutes(-30));
        server.clock().advance(Duration.ofMinutes(10));
        assertThat(server.me(okta.token().sign()).reason()).isEqualTo("issuer_unavailable");
    }

    @Test
    void knownKeyPassesWhileAFetchHangs() throws Exception {
        server = TestServer.trusting(okta, "--tokengate.http.timeout=2m").awaitReady();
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
        server = TestServer.trusting(okta, "--tokengate.keys.refresh-every=1s").awaitReady();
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
        try (FakeOkta keyHost = FakeOkta.start()) {
            RSAKey encryption =
                    new RSAKey.Builder(TestKeys.rsa()).keyUse(KeyUse.ENCRYPTION).build();
            RSAKey leaked = TestKeys.rsa();
            RSAKey padded = TestKeys.rsa();
            Map<String, Object> odd = padded.toPublicJWK().toJSONObject();
            odd.remove("alg");
            odd.put(
                    "n",
                    Base64URL.encode(padded.getModulus().decodeToBigInteger().toByteArray())
                            .toString());
            keyHost.publish(odd);
            keyHost.publish(encryption.toPublicJWK().toJSONObject());
            keyHost.publish(leaked.toJSONObject());
            keyHost.publish(Map.of("kty", "future", "kid", "a"));
            keyHost.publish(Map.of("kty", "RSA", "kid", "b", "n", "AA", "e", "AQAB"));
            keyHost.publish(Map.of("kty", "EC", "kid", "c", "crv", "P-256", "x", "AA", "y", "AA"));
            okta.announceKeysUrl(keyHost.keysUrl().replace("127.0.0.1", "localhost"));
            server = TestServer.trusting(okta).awaitReady();

            assertThat(server.me(okta.token().key(keyHost.signingKey()).sign()).status())
                    .isEqualTo(200);
            assertThat(server.me(okta.token().key(padded).sign()).status()).isEqualTo(200);
            assertThat(server.me(okta.token().key(encryption).sign()).reason()).isEqualTo("key_unknown");
            assertThat(server.me(okta.token().key(leaked).sign()).reason()).isEqualTo("key_unknown");
        }
    }

    @Test
    void discoveryMustNameTheConfiguredIssuer() {
        okta.announceIssuer(okta.issuer() + "/");
        server = TestServer.trusting(okta);

        assertThat(server.me(okta.token().sign()).status()).isEqualTo(503);
        assertThat(okta.keyFetches()).isZero();
    }

    @Test
    void keysUrlSkipsDiscoveryAndAKeyFileSkipsTheIssuer(@TempDir Path folder) throws Exception {
        try (FakeOkta offline = FakeOkta.start()) {
            String pem = "-----BEGIN PUBLIC KEY-----\r\n"
                    + Base64.getMimeEncoder()
                            .encodeToString(offline.signingKey().toPublicKey().getEncoded())
                    + "\r\n-----END PUBLIC KEY-----\r\n";
            Path file = Files.writeString(folder.resolve("public.pem"), "\uFEFF" + pem);
            server = TestServer.trusting(
                            okta,
                            TestServer.JWT + "jwk-set-uri=" + okta.keysUrl(),
                            "--tokengate.extra-issuers[0].issuer-uri=" + offline.issuer(),
                            "--tokengate.extra-issuers[0].public-key-location=" + file)
                    .awaitReady();

            assertThat(server.me(okta.token().sign()).status()).isEqualTo(200);
            assertThat(server.me(offline.token().sign()).status()).isEqualTo(200);
            assertThat(okta.requests()).isEqualTo(1);
            assertThat(offline.requests()).isZero();
        }
    }

    @Test
    void ed25519AndAKeyOnOneLineOfBase64Work(@TempDir Path folder) throws Exception {
        JWK edwards = TestKeys.ed25519();
        okta.publish(edwards.toPublicJWK().toJSONObject());
        RSAKey own = TestKeys.rsa();
        Path line = Files.writeString(
                folder.resolve("key.txt"),
                Base64.getEncoder().encodeToString(own.toPublicKey().getEncoded()) + "\n");
        server = TestServer.trusting(
                        okta,
                        TestServer.JWT + "jws-algorithms=RS256,EdDSA",
                        "--tokengate.extra-issuers[0].issuer-uri=billing",
                        "--tokengate.extra-issuers[0].public-key-location=" + line)
                .awaitReady();

        assertThat(server.me(okta.token().key(edwards).sign()).status()).isEqualTo(200);
        assertThat(server.me(okta.token()
                                .key(edwards)
                                .algorithm(JWSAlgorithm.Ed25519)
                                .sign())
                        .status())
                .isEqualTo(200);
        String forged = okta.token()
                .key(TestKeys.ed25519())
                .header("kid", edwards.getKeyID())
                .sign();
        assertThat(server.me(forged).reason()).isEqualTo("signature_invalid");
        assertThat(server.me(okta.token().key(own).claim("iss", "billing").sign())
                        .status())
                .isEqualTo(200);
        assertThat(server.me(okta.token().key(edwards).claim("iss", "billing").sign())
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
        return reply.json().get(0);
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
