package dev.tokengate.token;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Assume;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;

class TokenPropertiesTest {
    private static final String ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_.";

    private static FakeOkta okta;
    private static TestServer server;
    private static String good;

    @BeforeContainer
    static void start() {
        okta = FakeOkta.start();
        server = TestServer.trusting(okta).awaitReady();
        good = okta.token().sign();
    }

    @AfterContainer
    static void stop() {
        server.close();
        okta.close();
    }

    @Provide
    Arbitrary<String> headerValues() {
        Arbitrary<String> scheme =
                Arbitraries.of("", "Bearer ", "bearer", "DPoP ", "Basic ", "Bearer eyJhbGciOiJSUzI1NiJ9.");
        Arbitrary<String> bytes = Arbitraries.strings()
                .withCharRange((char) 0, (char) 255)
                .excludeChars('\n')
                .ofMaxLength(60);
        Arbitrary<String> tokenLike =
                Arbitraries.strings().withChars(ALPHABET + "......").ofMaxLength(60);
        return Combinators.combine(scheme, Arbitraries.oneOf(bytes, tokenLike)).as(String::concat);
    }

    @Property(tries = 300, seed = "1")
    void noHeaderValueGivesAServerError(@ForAll("headerValues") String value) {
        String request = "GET /api/me HTTP/1.1\r\nHost: a\r\nConnection: close\r\nAuthorization: " + value + "\r\n\r\n";
        assertThat(server.http().raw(request).status()).isIn(400, 401);
    }

    @Provide
    Arbitrary<Object> jsonValues() {
        return Arbitraries.<Object>of(
                        "",
                        " ",
                        "none",
                        "RS256",
                        "a\r\nb",
                        "\ud800",
                        0,
                        -1,
                        1.5,
                        1e300,
                        Long.MAX_VALUE,
                        Long.MIN_VALUE,
                        true,
                        List.of(),
                        List.of(1),
                        List.of(""),
                        Arrays.asList((Object) null),
                        Map.of(),
                        Map.of("jkt", 1),
                        Map.of("kty", "RSA"))
                .injectNull(0.05);
    }

    @Provide
    Arbitrary<String> members() {
        return Arbitraries.of(
                "alg",
                "typ",
                "kid",
                "crit",
                "jwk",
                "jku",
                "x5c",
                "enc",
                "b64",
                "iss",
                "aud",
                "exp",
                "nbf",
                "iat",
                "sub",
                "uid",
                "cid",
                "jti",
                "scp",
                "groups",
                "cnf",
                "auth_time",
                "acr");
    }

    @Property(tries = 400, seed = "2")
    void noSignedOddityGivesAServerErrorAndAllVerdictsAgree(
            @ForAll("members") String name, @ForAll("jsonValues") Object value, @ForAll boolean inHeader) {
        String token =
                (inHeader ? okta.token().header(name, value) : okta.token().claim(name, value)).sign();

        Http.Reply first = server.me(token);

        assertThat(first.status()).isIn(200, 401);
        assertThat(server.me(token).body()).isEqualTo(first.body());
        assertThat(uncachedReason(token)).isEqualTo(first.reason());
    }

    @Property(tries = 400, seed = "3")
    void noChangeToHeaderOrClaimsIsAccepted(
            @ForAll @IntRange(max = 10_000) int place,
            @ForAll @IntRange(max = 64) int letter,
            @ForAll @IntRange(max = 2) int edit) {
        assertThat(server.me(good).status()).isEqualTo(200);
        int at = place % good.lastIndexOf('.');
        String inserted = edit == 0 ? "" : ALPHABET.substring(letter, letter + 1);
        String changed = good.substring(0, at) + inserted + good.substring(edit == 1 ? at : at + 1);
        Assume.that(!changed.equals(good));

        assertThat(server.me(changed).status()).isEqualTo(401);
    }

    @Property(tries = 100, seed = "4")
    void cachedAndUncachedVerdictsAgreeAtAnyTime(@ForAll @IntRange(min = -4000, max = 8000) int seconds) {
        assertThat(server.me(good).status()).isEqualTo(200);
        server.clock().freezeAt(Instant.now().plusSeconds(seconds));
        try {
            assertThat(server.me(good).reason()).isEqualTo(uncachedReason(good));
        } finally {
            server.clock().reset();
        }
    }

    private static String uncachedReason(String token) {
        Reason reason = server.bean(TokenDecoder.class).report(token).reason();
        return reason == null ? null : reason.code();
    }
}
