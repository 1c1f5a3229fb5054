package dev.tokengate.token;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

/** Issuers that are not Okta, side by side in one server, each under its own settings. */
class AnyIssuerTest {
    private static final RSAKey KEY = TestKeys.rsa();
    private static FakeOkta okta;
    private static TestServer server;

    @BeforeAll
    static void start(@TempDir Path folder) throws Exception {
        okta = FakeOkta.start();
        Path key = Files.writeString(
                folder.resolve("key"),
                Base64.getEncoder().encodeToString(KEY.toPublicKey().getEncoded()));
        Path settings = Files.writeString(folder.resolve("application.yml"), """
                tokengate:
                  routes:
                    - {path: /orders/**, scopes: [orders:read]}
                  extra-issuers:
                    - {issuer-uri: billing-service, audiences: [api], public-key-location: "KEY"}
                    - issuer-uri: https://permissions.example
                      audiences: [api]
                      public-key-location: "KEY"
                      claims:
                        scopes: [permissions, scope]
                        groups: [roles, "https://example.com/roles", 'resource_access."my.app".roles', projects]
                        client: [application]
                        user-id: [oid]
                    - issuer-uri: https://pool.example
                      audiences: [app-1]
                      public-key-location: "KEY"
                      claims.audience: client_id
                      require-claims:
                        - {name: token_use, any-of: [access]}
                        - {name: verified, any-of: [true, 42]}
                    - {issuer-uri: typed, audiences: [api], public-key-location: "KEY", token-types: [at+jwt]}
                """.replace(
                        "KEY", key.toUri().toString()));
        server = TestServer.trusting(okta, "--spring.config.additional-location=" + settings.toUri())
                .awaitReady();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    private static TokenBuilder base(String issuer) {
        Instant now = Instant.now();
        return TokenBuilder.of(KEY)
                .claim("iss", issuer)
                .claim("aud", "api")
                .claim("sub", UUID.randomUUID().toString())
                .claim("iat", now.minusSeconds(5))
                .claim("exp", now.plusSeconds(600));
    }

    private static TokenBuilder plain() {
        return base("billing-service");
    }

    private static TokenBuilder mapped() {
        return base("https://permissions.example");
    }

    private static TokenBuilder pool() {
        return base("https://pool.example")
                .without("aud")
                .claim("client_id", "app-1")
                .claim("token_use", "access")
                .claim("verified", true);
    }

    private static Map<String, Object> chain(int length) {
        return length == 1 ? Map.of("sub", "agent-1") : Map.of("sub", "agent-" + length, "act", chain(length - 1));
    }

    static Stream<Arguments> results() {
        return Stream.of(
                arguments("an issuer that is no URL", plain(), null),
                arguments("the audience in another claim", pool(), null),
                arguments("another client there", pool().claim("client_id", "app-2"), "audience_mismatch"),
                arguments(
                        "aud does not stand in for it",
                        pool().without("client_id").claim("aud", "app-1"),
                        "audience_mismatch"),
                arguments("nor it for aud", plain().without("aud").claim("client_id", "api"), "audience_mismatch"),
                arguments("a required claim is absent", pool().without("token_use"), "claim_missing"),
                arguments("or has another value", pool().claim("token_use", "Access"), "claim_invalid"),
                arguments("a number as text", pool().claim("verified", 42), null),
                arguments("a list that holds it", pool().claim("verified", List.of(1, 42)), null),
                arguments("false is not true", pool().claim("verified", false), "claim_invalid"),
                arguments("at+jwt with a nonce", plain().header("typ", "at+jwt").claim("nonce", "n"), null),
                arguments(
                        "at+jwt with azp as aud",
                        plain().header("typ", "at+jwt").claim("azp", "api"),
                        null),
                arguments("no type, and a nonce", plain().claim("nonce", "n"), "type_not_allowed"),
                arguments("the pinned type", base("typed").header("typ", "application/at+jwt"), null),
                arguments("another type", base("typed").header("typ", "JWT"), "type_not_allowed"),
                arguments("no type where one is pinned", base("typed"), "type_not_allowed"),
                arguments(
                        "a claim that nothing reads",
                        mapped().claim("uid", 4711).claim("cid", 7),
                        null),
                arguments("the same claim where it is read", plain().claim("uid", 4711), "claim_invalid"),
                arguments("a required key that is on", pool().claim("token_use", Map.of("access", Map.of())), null),
                arguments(
                        "a required key that is off",
                        pool().claim("token_use", Map.of("access", false)),
                        "claim_invalid"),
                arguments("ten actors", plain().claim("act", chain(10)), null),
                arguments("eleven actors", plain().claim("act", chain(11)), "claim_invalid"),
                arguments("an actor that is no object", plain().claim("act", "agent"), "claim_invalid"),
                arguments(
                        "an actor with no readable name",
                        plain().claim("act", Map.of("sub", List.of("a"))),
                        "claim_invalid"),
                arguments("a client that is no string", plain().claim("appid", List.of("app-1")), "claim_invalid"));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource
    void results(String name, TokenBuilder builder, String reason) {
        String token = builder.sign();
        for (Http.Reply reply : List.of(server.me(token), server.me(token))) {
            assertThat(reply.status()).as(reply.body()).isEqualTo(reason == null ? 200 : 401);
            assertThat(reply.reason()).isEqualTo(reason);
        }
        assertThat(server.bean(TokenDecoder.class).report(token).valid()).isEqualTo(reason == null);
    }

    private static Http.Reply orders(TokenBuilder token) {
        return server.http()
                .get(
                        "/auth/forward",
                        "Authorization",
                        "Bearer " + token.sign(),
                        "X-Forwarded-Method",
                        "GET",
                        "X-Forwarded-Uri",
                        "/orders/1");
    }

    @Test
    void onlyTheIssuerThatNamesAClaimHasItsScopesReadThere() {
        List<String> held = List.of("orders:read");
        assertThat(orders(mapped().claim("permissions", held).claim("scope", "openid email"))
                        .header("X-Auth-Scopes"))
                .isEqualTo("orders:read openid email");
        assertThat(orders(plain().claim("permissions", held)).reason()).isEqualTo("scope_missing");
        assertThat(orders(okta.token().scopes().claim("permissions", held)).reason())
                .isEqualTo("scope_missing");
    }

    @Test
    void groupsAreTheUnionOfTheirClaims() {
        String token = mapped().claim("roles", List.of("a", "b"))
                .claim("https://example.com/roles", "c")
                .claim(
                        "resource_access",
                        Map.of("my.app", Map.of("roles", List.of("b", "d")), "other", Map.of("roles", List.of("x"))))
                .claim("projects", Map.of("e", Map.of("1", "org")))
                .claim("groups", List.of("y"))
                .claim("application", "app-9")
                .claim("azp", "not-this")
                .claim("oid", 7)
                .sign();
        JsonNode me = server.me(token).json();
        assertThat(me.get("groups").toString()).isEqualTo("[\"a\",\"b\",\"c\",\"d\",\"e\"]");
        assertThat(me.get("clientId").asString()).isEqualTo("app-9");
        assertThat(me.get("userId").asString()).isEqualTo("7");
        assertThat(server.bean(TokenDecoder.class).report(token).mapping().sentence())
                .contains("roles", "projects", "application");
    }

    @Test
    void actorsAndLongNumbersAreShownAsSigned() {
        String token = plain().claim("act", chain(2))
                .claim("id", new BigInteger("18446744073709551615"))
                .claim("appid", "app-1")
                .sign();
        for (Http.Reply me : List.of(server.me(token), server.me(token))) {
            assertThat(me.body())
                    .contains(
                            "\"actors\":[\"agent-2\",\"agent-1\"]",
                            "\"id\":18446744073709551615",
                            "\"clientId\":\"app-1\"");
        }
    }

    @Test
    void aKeyThatAnObjectSwitchesOffGrantsNothing() {
        Map<String, Object> flags = new LinkedHashMap<>(Map.of("on", true, "no", false, "text", "false", "zero", 0));
        flags.put("unset", null);
        JsonNode me = server.me(
                        plain().claim("groups", flags).claim("scope", flags).sign())
                .json();
        assertThat(me.get("groups").toString()).isEqualTo("[\"on\"]");
        assertThat(me.get("scopes").toString()).isEqualTo("[\"on\"]");
    }
}
