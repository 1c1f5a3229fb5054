package dev.tokengate.autoconfigure;

import static dev.tokengate.testing.Http.bearer;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.revocation.Denylist;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import dev.tokengate.token.Reason;
import example.host.Guarded;
import example.host.Host;
import example.host.Setups;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;

/** What a user asks of Tokengate holds in every chain, whoever decodes. */
@ExtendWith(OutputCaptureExtension.class)
class WhoDecodesTest {
    private static final FakeOkta OKTA = FakeOkta.start();
    private static final String ISSUER = TestServer.JWT + "issuer-uri=" + OKTA.issuer();
    private static final String OPAQUE = "--spring.security.oauth2.resourceserver.opaquetoken.";

    @AfterAll
    static void stop() {
        OKTA.close();
    }

    private static TestServer start(List<Class<?>> beans, String... settings) {
        List<Class<?>> classes = new ArrayList<>(beans);
        classes.addAll(List.of(Guarded.Routes.class, Guarded.Reports.class));
        Stream<String> usual = Stream.of(
                "--test.issuer=" + OKTA.issuer(),
                "--test.keys=" + OKTA.keysUrl(),
                "--tokengate.api.enabled=true",
                "--tokengate.revocation.store=embedded");
        TestServer app = Host.start(
                true, classes, Stream.concat(usual, Stream.of(settings)).toArray(String[]::new));
        await().until(app.bean(Denylist.class)::isLoaded);
        return app;
    }

    private static TokenBuilder reader() {
        return OKTA.token().scopes("read");
    }

    private static void logOut(TestServer app, String token) {
        assertThat(app.http().post("/api/logout", "", bearer(token)).status()).isEqualTo(204);
    }

    @Test
    void itsOwnDecoderGainsThePolicy(CapturedOutput log) {
        try (TestServer app = start(
                List.of(Setups.OwnDecoder.class, Setups.TokenInTheQuery.class, Guarded.CatchAll.class),
                TestServer.JWT + "audiences=api://default",
                "--tokengate.allowed-clients=" + FakeOkta.CLIENT_ID)) {
            Http http = app.http();
            assertThat(log).contains("Tokens are decoded by the bean theirDecoder", "token cache");
            String token = reader().without("exp", "iat").sign();
            assertThat(http.get("/read?access_token=" + token).body()).isEqualTo(FakeOkta.SUBJECT);
            assertThat(http.get("/read", bearer(reader().scopes("b").sign())).reason())
                    .isEqualTo("scope_missing");
            assertThat(http.get("/read", bearer(reader().claim("cid", "b").sign()))
                            .reason())
                    .isEqualTo("client_not_allowed");
            assertThat(http.get("/read", bearer(reader().claim("aud", "b").sign()))
                            .reason())
                    .isEqualTo("audience_mismatch");
            assertThat(http.get("/denied", bearer(token)).body()).isEqualTo("their advice");
            assertThat(http.get("/read").header("WWW-Authenticate")).doesNotContain("DPoP");
            logOut(app, token);
            app.clock().advance(Duration.ofDays(30));
            assertThat(http.get("/read?access_token=" + token).reason()).isEqualTo("token_revoked");
            assertThat(app.bean(Decisions.class).count(Reason.TOKEN_REVOKED)).isEqualTo(1);
            assertThat(log).contains("Refused reason=token_revoked");
        }
    }

    /** The reasons rest on the texts of Spring's validators, so this fails when an upgrade changes one. */
    @Test
    void springsFailuresHaveReasons() {
        try (TestServer app =
                start(List.of(Setups.CustomizedBuilder.class), ISSUER, TestServer.JWT + "audiences=api://default")) {
            Map<String, TokenBuilder> cases = Map.of(
                    "token_expired", reader().claim("iat", 1).claim("exp", 5),
                    "token_not_yet_valid", reader().claim("nbf", Instant.now().plusSeconds(900)),
                    "issuer_untrusted", reader().claim("iss", "other"),
                    "audience_mismatch", reader().claim("aud", "other"),
                    "type_not_allowed", reader().header("typ", "other"),
                    "key_unknown", reader().header("kid", "other"),
                    "signature_invalid",
                            reader().key(TestKeys.rsa())
                                    .header("kid", OKTA.signingKey().getKeyID()));
            cases.forEach((reason, token) -> assertThat(
                            app.me(token.claim("tenant", "a").sign()).reason())
                    .isEqualTo(reason));
            assertThat(app.me(reader().unsigned()).reason()).isEqualTo("algorithm_not_allowed");
            assertThat(app.me("junk").reason()).isEqualTo("token_malformed");

            // Spring would give this token an iat of one second before exp, which lies after the cut-off.
            String undated = reader().claim("tenant", "a")
                    .claim("sub", "mallory")
                    .without("iat")
                    .sign();
            assertThat(app.me(undated).status()).isEqualTo(200);
            String[] admin = bearer(
                    reader().claim("tenant", "a").scopes("revocations:write").sign());
            assertThat(app.http()
                            .post(
                                    "/api/revocations",
                                    "{\"subject\":\"mallory\",\"issuer\":\"" + OKTA.issuer() + "\"}",
                                    admin)
                            .status())
                    .isEqualTo(201);
            assertThat(app.me(undated).reason()).isEqualTo("token_revoked");
        }
    }

    @Test
    void aChainFromACustomDslIsJoinedAlsoUnderLazyInitialization() {
        try (TestServer app =
                start(List.of(Setups.CustomDsl.class), ISSUER, "--spring.main.lazy-initialization=true")) {
            String token = reader().sign();
            logOut(app, token);
            assertThat(app.http().get("/read", bearer(token)).reason()).isEqualTo("token_revoked");
            String[] stranger = bearer(OKTA.token()
                    .claim("aud", "other")
                    .scopes("revocations:write")
                    .sign());
            assertThat(app.http()
                            .post("/api/revocations", "{\"subject\":\"a\"}", stranger)
                            .reason())
                    .isEqualTo("audience_mismatch");
        }
    }

    @Test
    void springIntrospectsAndRequiresWorksOnTheResult() {
        try (TestServer app = start(
                List.of(),
                OPAQUE + "introspection-uri=" + OKTA.issuer() + "/v1/introspect",
                OPAQUE + "client-id=" + FakeOkta.CLIENT_ID,
                OPAQUE + "client-secret=" + FakeOkta.CLIENT_SECRET)) {
            String token = OKTA.oauth().opaqueToken(reader());
            assertThat(app.http().get("/read", bearer(token)).body()).isEqualTo(FakeOkta.SUBJECT);
            assertThat(app.http()
                            .get("/read", bearer(OKTA.oauth().opaqueToken(reader().scopes("b"))))
                            .reason())
                    .isEqualTo("scope_missing");
            assertThat(app.http().get("/read", bearer("unknown")).reason()).isEqualTo("token_inactive");
            logOut(app, token);
            assertThat(app.http().get("/read", bearer(token)).reason()).isEqualTo("token_revoked");
        }
    }

    @ParameterizedTest(name = "with its own decoder: {0}")
    @ValueSource(booleans = {false, true})
    void aSessionsTokenIsCheckedAgain(boolean ownDecoder) {
        try (TestServer app = start(
                ownDecoder ? List.of(Setups.Sessions.class, Setups.OwnDecoder.class) : List.of(Setups.Sessions.class),
                ISSUER)) {
            Http http = app.http();
            String revoked = reader().sign();
            List<String> sessions = Stream.of(revoked, reader().sign())
                    .map(token -> http.get("/read", bearer(token))
                            .header("Set-Cookie")
                            .split(";")[0])
                    .toList();
            assertThat(sessions)
                    .allMatch(cookie -> http.get("/read", "Cookie", cookie).status() == 200);
            logOut(app, revoked);
            assertThat(http.get("/read", "Cookie", sessions.get(0)).reason()).isEqualTo("token_revoked");
            app.clock().advance(Duration.ofDays(1));
            assertThat(http.get("/read", "Cookie", sessions.get(1)).reason()).isEqualTo("token_expired");
        }
    }

    static Stream<List<Class<?>>> aValidProofPasses() {
        return Stream.of(
                List.of(Setups.ResolverWithoutAnonymous.class),
                List.of(Setups.SpringsDpop.class),
                List.of(Setups.SpringsDpop.class, Setups.OwnDecoder.class));
    }

    @ParameterizedTest
    @MethodSource
    void aValidProofPasses(List<Class<?>> beans) throws Exception {
        try (TestServer app = start(beans, ISSUER)) {
            RSAKey key = TestKeys.rsa();
            String token = reader().claim(
                            "cnf", Map.of("jkt", key.computeThumbprint().toString()))
                    .sign();
            TokenBuilder proofs = TokenBuilder.of(key)
                    .header("typ", "dpop+jwt")
                    .header("jwk", key.toPublicJWK().toJSONObject())
                    .claim("htm", "GET")
                    .claim("htu", app.url() + "/read")
                    .claim("iat", Instant.now())
                    .claim("jti", UUID.randomUUID().toString())
                    .claim(
                            "ath",
                            Base64URL.encode(
                                            MessageDigest.getInstance("SHA-256").digest(token.getBytes(UTF_8)))
                                    .toString());
            String proof = proofs.sign();
            assertThat(app.http()
                            .get("/read", "Authorization", "DPoP " + token, "DPoP", proof)
                            .body())
                    .isEqualTo(FakeOkta.SUBJECT);
            assertThat(app.http()
                            .get("/read", "Authorization", "DPoP " + token, "DPoP", proof)
                            .status())
                    .isEqualTo(401);
            assertThat(app.http().get("/read", bearer(token)).status()).isEqualTo(401);
            String[] admin = bearer(
                    reader().claim("sub", "admin").scopes("revocations:write").sign());
            app.http().post("/api/revocations", "{\"token\":\"" + token + "\"}", admin);
            assertThat(app.http()
                            .get(
                                    "/read",
                                    "Authorization",
                                    "DPoP " + token,
                                    "DPoP",
                                    proofs.claim("jti", "second").sign())
                            .reason())
                    .isEqualTo("token_revoked");
            assertThat(app.http().get("/read").reason()).isEqualTo("token_missing");
        }
    }

    @Nested
    @TestInstance(TestInstance.Lifecycle.PER_CLASS)
    class WithOurDecoder {
        private final String token = reader().claim("tenant", "acme")
                .claim("groups", List.of("Staff", "SCOPE_admin"))
                .sign();
        private TestServer app;
        private Http http;

        @BeforeAll
        void startWithEveryFeature() {
            app = start(
                    List.of(Setups.BusinessClock.class, Guarded.CatchAll.class),
                    "--okta.oauth2.issuer=" + OKTA.issuer(),
                    TestServer.JWT + "audiences=api://default,tools",
                    "--tokengate.gateway.enabled=true",
                    "--tokengate.inspector.enabled=true",
                    "--tokengate.cookie.enabled=true",
                    "--tokengate.hooks.okta.secret=" + "s".repeat(32),
                    "--tokengate.hooks.logout.client-id=app",
                    "--tokengate.resources[0].url=https://api.example.com",
                    "--tokengate.resources[1].url=https://tools.example.com/mcp",
                    "--tokengate.resources[1].audiences=tools");
            http = app.http();
        }

        @AfterAll
        void stop() {
            app.close();
        }

        @Test
        void noBeanOfOursTakesTheBusinessClock() {
            assertThat(app.dependentsOf("clock")).isEmpty();
        }

        @Test
        void groupsAreAuthoritiesAsWithOktasStarter() {
            assertThat(http.get("/not-suspended", bearer(token)).body())
                    .isEqualTo("[FACTOR_BEARER, GROUP_SCOPE_admin, GROUP_Staff, SCOPE_read, Staff]");
            assertThat(http.get(
                                    "/not-suspended",
                                    bearer(reader().claim("groups", List.of("Suspended"))
                                            .sign()))
                            .status())
                    .isEqualTo(403);
        }

        @Test
        void nothingOverridesAVariableThatWasCompared() {
            assertThat(http.get("/t/acme/orders?tenant=acme", bearer(token)).body())
                    .isEqualTo("acme");
            for (String query :
                    List.of("tenant=rival", "Tenant=rival", "tenant=acme&tenant=rival", "tenant%5B%5D=rival")) {
                assertThat(http.get("/t/acme/orders?" + query, bearer(token)).reason())
                        .isEqualTo("request_invalid");
            }
            assertThat(http.get("/t/acme/orders", "Authorization", "Bearer " + token, "Tenant", "rival")
                            .status())
                    .isEqualTo(400);
        }

        @Test
        void noHostLiftsAMoreSpecificResourcesAudiences() {
            for (String host : List.of("api.example.com", "tools.example.com", "other.example.com")) {
                assertThat(http.raw("GET /mcp HTTP/1.1\r\nHost: " + host + "\r\nAuthorization: Bearer " + token
                                        + "\r\n\r\n")
                                .reason())
                        .isEqualTo("audience_mismatch");
            }
            assertThat(http.get("/mcp", bearer(reader().claim("aud", "tools").sign()))
                            .status())
                    .isEqualTo(200);
        }

        @Test
        void workOffTheRequestsThreadEndsAtARevocation() {
            String own = reader().claim("sub", "worker").scopes("reports").sign();
            SecurityContextHolder.getContext()
                    .setAuthentication(new JwtAuthenticationToken(
                            app.bean(JwtDecoder.class).decode(own), List.of()));
            try {
                assertThat(app.bean(Guarded.Reports.class).summary()).isEqualTo("in");
                logOut(app, own);
                assertThatThrownBy(app.bean(Guarded.Reports.class)::summary).hasMessageContaining("revoked");
            } finally {
                SecurityContextHolder.clearContext();
            }
        }

        @Test
        void aControllersRequiresCoversItsOtherMethods() {
            assertThat(http.get("/borrowed", bearer(token)).reason()).isEqualTo("scope_missing");
            assertThat(http.get("/borrowed", bearer(reader().scopes("reports").sign()))
                            .body())
                    .isEqualTo("in");
        }

        @ParameterizedTest
        @CsvSource({"/denied, route_denied", "/second-half, route_denied", "/first-half, scope_missing"})
        void springsDenialNamesWhatFailed(String path, String reason) {
            assertThat(http.get(path, bearer(token)).reason()).isEqualTo(reason);
        }
    }

    @Test
    void theDecoderChecksTheTextThatItIsGiven() {
        try (TestServer app = start(List.of(Guarded.SecondToken.class), ISSUER, "--tokengate.cookie.enabled=true")) {
            String cookie = "__Host-access_token=" + reader().sign();
            assertThat(app.http()
                            .get(
                                    "/read",
                                    "Cookie",
                                    cookie,
                                    "X-Second",
                                    reader().claim("sub", "bob").sign())
                            .body())
                    .isEqualTo(FakeOkta.SUBJECT);
            assertThat(app.http()
                            .get("/read", "Cookie", cookie, "X-Second", "junk")
                            .status())
                    .isEqualTo(401);
        }
    }
}
