package dev.tokengate.credential;

import static dev.tokengate.testing.Http.bearer;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.dpop.LocalReplayMemory;
import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.resource.Resources;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.MutableClock;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import dev.tokengate.token.CannotCheckException;
import example.SensitiveController;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class DpopTest {
    private static final String API = "https://api.example.com/gate/api/me";
    private static final ECKey KEY = TestKeys.ec(Curve.P_256);

    private static FakeOkta okta;
    private static TestServer server;
    private static String bound;

    @BeforeAll
    static void start() throws Exception {
        okta = FakeOkta.start();
        server = TestServer.trusting(
                        okta,
                        List.of(SensitiveController.class),
                        "--tokengate.public-url=https://api.example.com/gate",
                        "--tokengate.cookie.enabled=true",
                        "--tokengate.routes[0].path=/**",
                        "--tokengate.routes[0].dpop=true")
                .awaitReady();
        bound = boundTo(KEY);
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    private static String boundTo(JWK key) throws Exception {
        return okta.token()
                .claim("cnf", Map.of("jkt", key.computeThumbprint().toString()))
                .sign();
    }

    private static TokenBuilder proof(JWK key, String token) throws Exception {
        return TokenBuilder.of(key)
                .withoutHeader("kid")
                .header("typ", "dpop+jwt")
                .header("jwk", key.toPublicJWK().toJSONObject())
                .claim("htm", "GET")
                .claim("htu", API)
                .claim("iat", Instant.now())
                .claim("jti", UUID.randomUUID().toString())
                .claim(
                        "ath",
                        Base64URL.encode(MessageDigest.getInstance("SHA-256").digest(token.getBytes(US_ASCII)))
                                .toString());
    }

    private static TokenBuilder proof() throws Exception {
        return proof(KEY, bound);
    }

    private static Http.Reply me(String token, String proof) {
        return server.http().get("/api/me?page=2", "Authorization", "DPoP " + token, "DPoP", proof);
    }

    private static Http.Reply viaGateway(String method, String host, String uri, String proof) {
        return server.http()
                .get(
                        "/auth/forward",
                        "X-Forwarded-Method",
                        method,
                        "X-Forwarded-Proto",
                        "https",
                        "X-Forwarded-Host",
                        host,
                        "X-Forwarded-Uri",
                        uri,
                        "Authorization",
                        "dpop " + bound,
                        "DPoP",
                        proof);
    }

    @Test
    void proofWorksOnceAndTheTokenNeverWithoutOne() throws Exception {
        String proof = proof().sign();
        assertThat(me(bound, proof).status()).isEqualTo(200);

        Http.Reply replay = me(bound, proof);
        assertThat(replay.reason()).isEqualTo("proof_replayed");
        assertThat(replay.header("WWW-Authenticate"))
                .startsWith("DPoP error=\"invalid_dpop_proof\"")
                .contains("algs=\"RS256 ");
        assertThat(server.me(bound).reason()).isEqualTo("proof_required");
        assertThat(server.http()
                        .get("/api/me", "Cookie", "__Host-access_token=" + bound)
                        .reason())
                .isEqualTo("proof_required");
        assertThat(server.http()
                        .get("/api/me", "Authorization", "Bearer " + bound, "DPoP", proof().sign())
                        .reason())
                .isEqualTo("proof_required");
        assertThat(server.http()
                        .get("/api/me", "Authorization", "DPoP " + bound)
                        .reason())
                .isEqualTo("proof_required");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "HTTPS://API.example.com:443/gate/api/me",
                "https://api.example.com/gate/%61pi/me",
                "https://api.example.com/gate/x/../api/./me",
                API + "?a#b"
            })
    void htuIsNormalised(String url) throws Exception {
        assertThat(me(bound, proof().claim("htu", url).sign()).status()).isEqualTo(200);
    }

    static Stream<Arguments> badProofs() throws Exception {
        ECKey other = TestKeys.ec(Curve.P_256);
        return Stream.of(
                arguments("another URL", proof().claim("htu", API + "/").sign()),
                arguments(
                        "another URL",
                        proof().claim("htu", API.replace("https", "http")).sign()),
                arguments(
                        "another URL",
                        proof().claim("htu", API.replace("api/me", "API/me")).sign()),
                arguments(
                        "another URL",
                        proof().claim("htu", server.url() + "/api/me").sign()),
                arguments("another URL", proof().without("htu").sign()),
                arguments("another method", proof().claim("htm", "POST").sign()),
                arguments(
                        "iat",
                        proof().claim("iat", Instant.now().minusSeconds(61)).sign()),
                arguments(
                        "iat",
                        proof().claim("iat", Instant.now().plusSeconds(600)).sign()),
                arguments("iat", proof().without("iat").sign()),
                arguments(
                        "(iat)",
                        proof().without("iat")
                                .claim("exp", Instant.now().plusSeconds(50))
                                .sign()),
                arguments(
                        "iat",
                        proof().claim("iat", null)
                                .claim("exp", Instant.now().plusSeconds(50))
                                .sign()),
                arguments("this token", proof(KEY, "another token").sign()),
                arguments("this token", proof().without("ath").sign()),
                arguments("jti", proof().without("jti").sign()),
                arguments("another key", proof(other, bound).sign()),
                arguments("dpop+jwt", proof().key(other).sign()),
                arguments("dpop+jwt", proof().header("typ", "JWT").sign()),
                arguments("dpop+jwt", proof().header("jwk", KEY.toJSONObject()).sign()),
                arguments("dpop+jwt", proof().secret(new byte[32]).sign()),
                arguments("another method", proof().claim("htm", 7).sign()),
                arguments("one header", ""),
                arguments("dpop+jwt", proof().unsigned()),
                arguments("dpop+jwt", "junk"),
                arguments("8 KiB", proof().claim("pad", "x".repeat(8000)).sign()));
    }

    @ParameterizedTest(name = "{index}: {0}")
    @MethodSource
    void badProofs(String detail, String proof) {
        Http.Reply reply = me(bound, proof);
        assertThat(reply.reason()).isEqualTo("proof_invalid");
        assertThat(reply.json().get("detail").asString()).contains(detail);
    }

    @Test
    void weakKeysUnboundTokensAndSecondProofsAreRefused() throws Exception {
        RSAKey weak = TestKeys.rsa(1024);
        String weaklyBound = boundTo(weak);
        String unbound = okta.token().sign();

        assertThat(me(weaklyBound, proof(weak, weaklyBound).sign()).body()).contains("2048");
        assertThat(me(unbound, proof(KEY, unbound).sign()).reason()).isEqualTo("proof_invalid");
        assertThat(server.http()
                        .get(
                                "/api/me",
                                "Authorization",
                                "DPoP " + bound,
                                "DPoP",
                                proof().sign(),
                                "DPoP",
                                proof().sign())
                        .reason())
                .isEqualTo("proof_invalid");
    }

    @Test
    void gatewayComparesTheOriginalRequest() throws Exception {
        String proof = proof().claim("htm", "PURGE")
                .claim("htu", "https://shop.example.com:8443/a%20b")
                .sign();

        assertThat(viaGateway("GET", "shop.example.com:8443", "/a%20b", proof).reason())
                .isEqualTo("proof_invalid");
        assertThat(viaGateway("PURGE", "shop.example.com", "/a%20b", proof).reason())
                .isEqualTo("proof_invalid");
        assertThat(viaGateway("PURGE", "shop.example.com:8443", "/a%20b?q", proof)
                        .status())
                .isEqualTo(200);
        assertThat(viaGateway("PURGE", "shop.example.com:8443", "/a%20b", proof).reason())
                .isEqualTo("proof_replayed");
    }

    @Test
    void routeCanDemandABoundTokenAndNeedsNoCsrfProof() throws Exception {
        String[] plain = bearer(okta.token().sign());
        assertThat(server.http().get("/bound", plain).reason()).isEqualTo("proof_required");
        assertThat(server.http().get("/auth/envoy/a", plain).reason()).isEqualTo("proof_required");

        String proof = proof().claim("htm", "POST")
                .claim("htu", "https://api.example.com/gate/bound")
                .sign();
        assertThat(server.http()
                        .post("/bound", "{}", "Authorization", "DPoP " + bound, "DPoP", proof)
                        .status())
                .isEqualTo(200);
        String forSession = proof().claim("htm", "POST")
                .claim("htu", "https://api.example.com/gate/api/session")
                .sign();
        assertThat(server.http()
                        .post("/api/session", "{}", "Authorization", "DPoP " + bound, "DPoP", forSession)
                        .reason())
                .isEqualTo("proof_required");
    }

    @Test
    void schemeIsAdvertised() {
        assertThat(server.http().get("/api/me").header("WWW-Authenticate")).contains(", DPoP algs=\"");
        assertThat(server.http()
                        .get(Resources.METADATA_PATH)
                        .json()
                        .get("dpop_signing_alg_values_supported")
                        .toString())
                .contains("ES256");
    }

    @Test
    void rsaKeyWorksToo() throws Exception {
        RSAKey key = TestKeys.rsa();
        String token = boundTo(key);
        assertThat(me(token, proof(key, token).sign()).status()).isEqualTo(200);
    }

    /** Spring's own memory stops at 1,000 proofs for one key. */
    @Test
    void oneBusyKeyIsNotThrottled() throws Exception {
        Instant now = Instant.now();
        server.clock().freezeAt(now);
        try {
            for (int i = 0; i < 1050; i++) {
                assertThat(me(bound, proof().claim("iat", now).sign()).status()).isEqualTo(200);
            }
        } finally {
            server.clock().reset();
        }
    }

    @Test
    void memoryIsStillSweptAfterTheClockStepsBack() {
        MutableClock clock = new MutableClock();
        ReplayMemory memory = new LocalReplayMemory(2, clock);
        clock.advance(Duration.ofHours(2));
        memory.isFirstUse("a", clock.instant().plusSeconds(60));
        clock.reset();
        memory.isFirstUse("b", clock.instant().plusSeconds(60));

        clock.advance(Duration.ofSeconds(61));
        assertThat(memory.isFirstUse("c", clock.instant().plusSeconds(60))).isTrue();
    }

    @Test
    void fullMemorySaysSoInsteadOfForgetting() {
        MutableClock clock = new MutableClock();
        ReplayMemory memory = new LocalReplayMemory(2, clock);
        Instant until = clock.instant().plusSeconds(60);
        assertThat(List.of(memory.isFirstUse("a", until), memory.isFirstUse("a", until), memory.isFirstUse("b", until)))
                .containsExactly(true, false, true);

        assertThatThrownBy(() -> memory.isFirstUse("c", until)).isInstanceOf(CannotCheckException.class);
        clock.advance(Duration.ofSeconds(61));
        assertThat(memory.isFirstUse("c", until.plusSeconds(60))).isTrue();
    }
}
