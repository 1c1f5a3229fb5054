package dev.tokengate.token;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import example.host.FluxRoutes;
import example.host.Host;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** Each row is a really signed token, sent to a real port. The Report must agree with the refusal on every one. */
class TokenTableTest {
    private static FakeOkta okta;
    private static FakeOkta partner;
    private static FakeOkta stranger;
    private static RSAKey weakKey;
    private static RSAKey keyWithoutAlg;
    private static TestServer server;
    private static TestServer webFlux;

    @BeforeAll
    static void start() {
        okta = FakeOkta.start();
        partner = FakeOkta.start();
        stranger = FakeOkta.start();
        weakKey = TestKeys.rsa(1024);
        keyWithoutAlg = new RSAKey.Builder(TestKeys.rsa()).algorithm(null).build();
        okta.publish(weakKey.toPublicJWK().toJSONObject());
        partner.publish(keyWithoutAlg.toPublicJWK().toJSONObject());
        okta.rotate();
        String[] settings = {
            TestServer.JWT + "issuer-uri=" + okta.issuer(),
            "--tokengate.allowed-clients=" + FakeOkta.CLIENT_ID,
            "--tokengate.extra-issuers[0].issuer-uri=" + partner.issuer(),
            "--tokengate.extra-issuers[0].audiences=api://partner",
            "--tokengate.extra-issuers[0].jws-algorithms=RS256,PS256"
        };
        server = TestServer.start(settings).awaitReady();
        webFlux = Host.reactive(true, List.of(FluxRoutes.class), settings);
    }

    @AfterAll
    static void stop() {
        server.close();
        webFlux.close();
        Stream.of(okta, partner, stranger).forEach(FakeOkta::close);
    }

    @AfterEach
    void resetClock() {
        server.clock().reset();
    }

    private static long in(long seconds) {
        return Instant.now().getEpochSecond() + seconds;
    }

    private static Object nested(int depth) {
        return depth == 0 ? "end" : List.of(nested(depth - 1));
    }

    static Stream<Arguments> accepted() {
        List<String> groups = IntStream.range(0, 300)
                .mapToObj(i -> "Engineering department group " + i)
                .toList();
        return Stream.of(
                arguments("no typ", okta.token()),
                arguments("typ JWT", okta.token().header("typ", "JWT")),
                arguments("typ at+jwt", okta.token().header("typ", "at+jwt")),
                arguments("typ application/at+jwt", okta.token().header("typ", "application/AT+JWT")),
                arguments("aud as a list", okta.token().claim("aud", List.of("other", "api://default"))),
                arguments("fractions", okta.token().claim("iat", in(-5) + .25).claim("exp", in(600) + .5)),
                arguments(
                        "null claims",
                        okta.token().claim("uid", null).claim("nbf", null).claim("groups", null)),
                arguments("no kid", okta.token().withoutHeader("kid")),
                arguments("no iat and no sub", okta.token().without("iat", "sub")),
                arguments("300 groups", okta.token().claim("groups", groups)),
                arguments("nbf within the skew", okta.token().claim("nbf", in(50))),
                arguments("client as client_id", okta.token().without("cid").claim("client_id", FakeOkta.CLIENT_ID)),
                arguments("client as azp", okta.token().without("cid").claim("azp", FakeOkta.CLIENT_ID)),
                arguments("64 levels of JSON", okta.token().claim("deep", nested(63))),
                arguments("an extra issuer", partner.token().claim("aud", "api://partner")),
                arguments(
                        "an extra issuer's own pin",
                        partner.token()
                                .claim("aud", "api://partner")
                                .key(keyWithoutAlg)
                                .algorithm(JWSAlgorithm.PS256)));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource
    void accepted(String name, TokenBuilder builder) {
        String token = builder.sign();
        for (TestServer stack : List.of(server, webFlux)) {
            assertThat(stack.me(token).status()).isEqualTo(200);
            assertThat(stack.me(token).status()).as("from the cache").isEqualTo(200);
        }
        assertThat(report(token).get("valid").asBoolean()).isTrue();
    }

    static Stream<Arguments> refused() throws Exception {
        String good = okta.token().sign();
        byte[] publicKey = okta.signingKey().toPublicKey().getEncoded();
        RSAKey foreign = stranger.signingKey();
        String kid = okta.signingKey().getKeyID();
        return Stream.of(
                row("alg none", okta.token().unsigned(), "algorithm_not_allowed", "not signed"),
                row("alg NoNe", okta.token().header("alg", "NoNe"), "algorithm_not_allowed", "not signed"),
                row("HS256 with the public key", okta.token().secret(publicKey), "algorithm_not_allowed", "algorithm"),
                row("RS512", okta.token().algorithm(JWSAlgorithm.RS512), "algorithm_not_allowed", "algorithm"),
                row(
                        "another issuer's pin",
                        okta.token().algorithm(JWSAlgorithm.PS256),
                        "algorithm_not_allowed",
                        "algorithm"),
                row("typ dpop+jwt", okta.token().header("typ", "dpop+jwt"), "type_not_allowed", "typ"),
                row(
                        "a logout token",
                        okta.token().header("typ", "global-token-revocation+jwt"),
                        "type_not_allowed",
                        "typ"),
                row("no exp", okta.token().without("exp"), "claim_missing", "exp"),
                row("null exp", okta.token().claim("exp", null), "claim_missing", "exp"),
                row("exp as a string", okta.token().claim("exp", "" + in(600)), "claim_invalid", "exp"),
                row("exp in milliseconds", okta.token().claim("exp", in(600) * 1000), "claim_invalid", "exp"),
                row("iat as a string", okta.token().claim("iat", "" + in(0)), "claim_invalid", "iat"),
                row("nbf as a string", okta.token().claim("nbf", "" + in(0)), "claim_invalid", "nbf"),
                row("sub as a number", okta.token().claim("sub", 7), "claim_invalid", "sub"),
                row("expired", okta.token().claim("exp", in(-61)), "token_expired", "expired"),
                row("nbf ahead", okta.token().claim("nbf", in(900)), "token_not_yet_valid", "nbf"),
                row("iat ahead", okta.token().claim("iat", in(900)), "token_not_yet_valid", "iat"),
                row("crit", okta.token().header("crit", List.of("x")).header("x", 1), "token_malformed", "crit"),
                row("a weak key", okta.token().key(weakKey), "key_unknown", "2048"),
                row("one issuer's key for another", okta.token().key(partner.signingKey()), "key_unknown", "key"),
                row(
                        "a foreign key, our kid",
                        okta.token().key(foreign).header("kid", kid),
                        "signature_invalid",
                        "not valid"),
                row(
                        "a key in the header",
                        okta.token()
                                .key(foreign)
                                .withoutHeader("kid")
                                .header("jwk", foreign.toPublicJWK().toJSONObject()),
                        "signature_invalid",
                        "not valid"),
                row(
                        "key URLs in the header",
                        okta.token()
                                .key(foreign)
                                .header("jku", stranger.keysUrl())
                                .header("x5u", stranger.keysUrl()),
                        "key_unknown",
                        "key"),
                row(
                        "forged and expired",
                        okta.token().key(foreign).header("kid", kid).claim("exp", 5),
                        "signature_invalid",
                        "signature"),
                row("an untrusted issuer", stranger.token(), "issuer_untrusted", "issuer"),
                row("no iss", okta.token().without("iss"), "issuer_untrusted", "issuer"),
                row("no aud", okta.token().without("aud"), "audience_mismatch", "audience"),
                row("another issuer's audience", partner.token(), "audience_mismatch", "audience"),
                row("another client", okta.token().claim("cid", "0oaOther"), "client_not_allowed", "client"),
                row("no client", okta.token().without("cid"), "client_not_allowed", "client"),
                row("an ID token", okta.idToken(), "audience_mismatch", "ID token"),
                row(
                        "an ID token for our audience",
                        okta.idToken().claim("aud", "api://default"),
                        "type_not_allowed",
                        "ID token"),
                row("DPoP-bound", okta.token().claim("cnf", Map.of("jkt", "abc")), "proof_required", "DPoP"),
                row(
                        "certificate-bound",
                        okta.token().claim("cnf", Map.of("x5t#S256", "abc")),
                        "proof_required",
                        "bound"),
                row("65 levels of JSON", okta.token().claim("deep", nested(64)), "token_malformed", "64"),
                row("a claim named twice", okta.token().payload("{\"exp\":1,\"exp\":2}"), "token_malformed", "payload"),
                row("a list for a payload", okta.token().payload("[[\"exp\",1]]"), "token_malformed", "payload"),
                row("over 32 KiB", okta.token().claim("pad", "x".repeat(25_000)), "token_too_large", "32 KiB"),
                row("null from jq", "null", "token_malformed", "jq"),
                row("quotes from jq", '"' + good + '"', "token_malformed", "quotes"),
                row("Bearer Bearer", "Bearer " + good, "token_malformed", "twice"),
                row("an unexpanded variable", "$TOKEN", "token_malformed", "variable"),
                row("cut in the payload", good.substring(0, 200), "token_malformed", "truncated"),
                row("cut in the signature", good.substring(0, good.length() - 20), "signature_invalid", "truncated"),
                row("padding", good + "==", "token_malformed", "padding"),
                row("encrypted", "eyJhbGciOiJSU0EtT0FFUC0yNTYifQ.a2V5.aXY.dGV4dA.dGFn", "token_malformed", "encrypted"),
                row("opaque", "00aBcDeFgHiJkLmNoPqRsTuVwXyZ", "token_malformed", "opaque"));
    }

    private static Arguments row(String name, Object token, String reason, String detail) {
        return arguments(name, token instanceof TokenBuilder builder ? builder.sign() : token, reason, detail);
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource
    void refused(String name, String token, String reason, String detail) {
        Http.Reply reply = server.me(token);

        assertThat(reply.status()).isEqualTo(401);
        assertThat(reply.reason()).isEqualTo(reason);
        assertThat(reply.json().get("detail").asString()).contains(detail);
        assertThat(reply.header("Content-Type")).isEqualTo("application/problem+json");
        assertThat(reply.header("WWW-Authenticate")).contains("error=\"invalid_token\"");
        assertThat(reply.body()).doesNotContain("api://", "127.0.0.1", FakeOkta.SUBJECT);
        assertThat(report(token).get("reason").asString()).isEqualTo(reason);
        Http.Reply reactive = webFlux.me(token);
        assertThat(reactive.status()).isEqualTo(401);
        assertThat(reactive.body()).isEqualTo(reply.body());
        assertThat(reply.header("WWW-Authenticate"))
                .startsWith(reactive.header("WWW-Authenticate") + ", resource_metadata=");
        assertThat(stranger.requests()).isZero();
    }

    static Stream<Arguments> hints() {
        return Stream.of(
                arguments(okta.token().claim("iss", okta.issuer() + "/"), "final slash"),
                arguments(okta.orgToken(), "org server"),
                arguments(okta.orgToken(), "/oauth2/default"),
                arguments(okta.token().header("typ", "application/okta-internal-at+jwt"), "org server"),
                arguments(okta.token().claim("iss", "https://login.example.com/oauth2/default"), "custom domain"),
                arguments(okta.idToken(), "ID token was used as an access token"),
                arguments(okta.token().claim("iat", in(900)), "clock"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource
    void hints(TokenBuilder token, String hint) {
        assertThat(report(token.sign()).findValuesAsString("hint")).anyMatch(text -> text.contains(hint));
    }

    @Test
    void reportRunsEveryCheckThatCanRun() {
        String token = okta.token()
                .key(stranger.signingKey())
                .header("kid", okta.signingKey().getKeyID())
                .claim("exp", 5)
                .sign();

        assertThat(report(token)
                        .get("checks")
                        .valueStream()
                        .map(line -> line.get("name").asString() + " "
                                + line.get("result").asString()))
                .containsExactly(
                        "format passed",
                        "algorithm passed",
                        "type passed",
                        "issuer passed",
                        "key passed",
                        "signature failed",
                        "audience passed",
                        "client passed",
                        "expiry failed",
                        "not_before passed",
                        "revocation skipped",
                        "nonce skipped");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bearer ", "BEARER ", "Bearer    ", "  Bearer "})
    void schemeIsReadInAnyCaseAndSpacing(String scheme) {
        assertThat(server.http()
                        .get("/api/me", "Authorization", scheme + okta.token().sign() + " ")
                        .status())
                .isEqualTo(200);
    }

    @Test
    void cachedTokenEndsExactlyAtExpiryPlusSkew() {
        long expiry = in(100);
        String token = okta.token().claim("exp", expiry).sign();

        server.clock().freezeAt(Instant.ofEpochSecond(expiry + 60).minusMillis(1));
        assertThat(server.me(token).status()).isEqualTo(200);
        server.clock().freezeAt(Instant.ofEpochSecond(expiry + 60));
        assertThat(server.me(token).reason()).isEqualTo("token_expired");
    }

    @Test
    void cacheHoldsOnlySuccessesAndMatchesTheWholeToken() {
        TokenCache cache = server.bean(TokenCache.class);
        String token = okta.token().sign();
        String other = okta.token().sign();
        server.me(token);
        // At its second use, the entry gains the claims that /api/me reads.
        server.me(token);
        long hits = cache.hits();
        long bytes = cache.bytes();

        String spliced = token.substring(0, token.lastIndexOf('.')) + other.substring(other.lastIndexOf('.'));
        assertThat(server.me(spliced).reason()).isEqualTo("signature_invalid");
        assertThat(server.me(okta.token().claim("aud", "other").sign()).status())
                .isEqualTo(401);
        assertThat(server.me(token).status()).isEqualTo(200);

        assertThat(cache.hits()).isEqualTo(hits + 1);
        assertThat(cache.bytes()).isEqualTo(bytes);
    }

    private static JsonNode report(String token) {
        String inspector = okta.token().scopes("tokens:verify").sign();
        Http.Reply reply =
                server.http().post("/api/tokens/verify", Json.write(Map.of("token", token)), bearer(inspector));
        assertThat(reply.status()).isEqualTo(200);
        return reply.json();
    }
}
