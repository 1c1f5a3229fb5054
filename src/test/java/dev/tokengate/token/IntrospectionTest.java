package dev.tokengate.token;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOAuth;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.FakeOkta.Fault;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;

class IntrospectionTest {
    private static FakeOkta okta;
    private static FakeOkta partner;
    private static TestServer opaque;
    private static TestServer always;

    @BeforeAll
    static void start() {
        okta = FakeOkta.start();
        partner = FakeOkta.start();
        opaque = server(
                "--tokengate.introspection.mode=opaque",
                "--tokengate.introspection.calls-per-minute=60",
                "--tokengate.routes[0].path=/**",
                "--tokengate.routes[0].introspect=true");
        always = server(
                "--tokengate.introspection.mode=always",
                "--tokengate.extra-issuers[0].issuer-uri=" + okta.orgIssuer(),
                "--tokengate.extra-issuers[0].audiences=" + okta.orgIssuer(),
                "--tokengate.extra-issuers[1].issuer-uri=" + partner.issuer());
    }

    private static TestServer server(String... settings) {
        Stream<String> client = Stream.of(
                "--tokengate.client.id=" + FakeOkta.CLIENT_ID, "--tokengate.client.secret=" + FakeOkta.CLIENT_SECRET);
        return TestServer.trusting(
                        okta, Stream.concat(client, Stream.of(settings)).toArray(String[]::new))
                .awaitReady();
    }

    @AfterEach
    void refillTheAllowance() {
        okta.fault(Fault.NONE);
        okta.oauth().delay(Duration.ZERO);
        opaque.clock().advance(Duration.ofSeconds(31));
    }

    @AfterAll
    static void stop() {
        opaque.close();
        always.close();
        okta.close();
        partner.close();
    }

    private static Http.Reply viaRoute(String token) {
        return opaque.http().get("/auth/envoy/a", bearer(token));
    }

    private static int callsDuring(Runnable requests) {
        int before = okta.oauth().introspections();
        requests.run();
        return okta.oauth().introspections() - before;
    }

    @Test
    void opaqueTokenPassesUntilTheCachedAnswerRunsOut() {
        String token = okta.oauth().opaqueToken(okta.token());

        assertThat(callsDuring(() -> {
                    JsonNode me = opaque.me(token).json();
                    assertThat(me.get("clientId").asString()).isEqualTo(FakeOkta.CLIENT_ID);
                    assertThat(me.at("/scopes/0").asString()).isEqualTo("orders:read");
                    okta.oauth().revoke(token);
                    assertThat(viaRoute(token).status()).isEqualTo(200);
                }))
                .isEqualTo(1);

        opaque.clock().advance(Duration.ofSeconds(30));
        assertThat(callsDuring(() -> {
                    assertThat(opaque.me(token).reason()).isEqualTo("token_inactive");
                    assertThat(opaque.me(token).reason()).isEqualTo("token_inactive");
                }))
                .isEqualTo(1);
    }

    @Test
    void activeIsNotEnough() {
        FakeOAuth oauth = okta.oauth();
        assertThat(opaque.me(oauth.refreshToken("orders:read")).reason()).isEqualTo("issuer_untrusted");
        assertThat(opaque.me(oauth.opaqueToken(okta.token().claim("aud", "other")))
                        .reason())
                .isEqualTo("audience_mismatch");
        assertThat(opaque.me(oauth.opaqueToken(okta.token().claim("cnf", Map.of("jkt", "a"))))
                        .reason())
                .isEqualTo("proof_required");

        String ending = oauth.opaqueToken(
                okta.token().claim("exp", opaque.clock().instant().plusSeconds(20)));
        assertThat(opaque.me(ending).status()).isEqualTo(200);
        opaque.clock().advance(Duration.ofSeconds(21));
        assertThat(callsDuring(() -> opaque.me(ending)))
                .as("not cached past exp")
                .isEqualTo(1);
        opaque.clock().advance(Duration.ofSeconds(60));
        assertThat(opaque.me(ending).reason()).isEqualTo("token_expired");
    }

    @Test
    void aClockStepDoesNotKeepAnAnswerLonger() {
        String token = okta.oauth().opaqueToken(okta.token());
        assertThat(opaque.me(token).status()).isEqualTo(200);
        okta.oauth().revoke(token);

        opaque.clock().step(Duration.ofMinutes(-5));
        opaque.clock().advance(Duration.ofSeconds(30));
        String reason = opaque.me(token).reason();
        opaque.clock().step(Duration.ofMinutes(5));
        assertThat(reason).isEqualTo("token_inactive");
    }

    @Test
    void theReplysExpiryHoldsForASignedTokenToo() {
        String jwt = okta.token().sign();
        okta.oauth().describeAs(jwt, okta.token().claim("exp", Instant.now().plusSeconds(60)));
        opaque.clock().advance(Duration.ofSeconds(121));

        assertThat(opaque.me(jwt).status()).isEqualTo(200);
        assertThat(viaRoute(jwt).reason()).isEqualTo("token_expired");
    }

    @Test
    void issuerIsAskedOnlyWhereItCanHelp() {
        String jwt = okta.token().sign();
        assertThat(callsDuring(() -> {
                    assertThat(opaque.me(jwt).status()).isEqualTo(200);
                    assertThat(opaque.me("null").reason()).isEqualTo("token_malformed");
                    assertThat(opaque.me(jwt.substring(0, 100)).reason()).isEqualTo("token_malformed");
                    assertThat(always.me(okta.token().claim("exp", 5).sign()).reason())
                            .isEqualTo("token_expired");
                    assertThat(always.me(okta.token().key(partner.signingKey()).sign())
                                    .reason())
                            .isEqualTo("key_unknown");
                }))
                .isZero();
    }

    @Test
    void routeOrModeCanWantTheIssuersWordOnAJwt() {
        String live = okta.token().sign();
        String dead = okta.token().sign();
        okta.oauth().revoke(dead);

        assertThat(viaRoute(live).status()).isEqualTo(200);
        assertThat(always.me(live).status()).isEqualTo(200);
        assertThat(opaque.me(dead).status()).isEqualTo(200);
        assertThat(viaRoute(dead).reason()).isEqualTo("token_inactive");
        assertThat(always.me(dead).reason()).isEqualTo("token_inactive");
        assertThat(always.bean(TokenDecoder.class).report(dead).reason()).isEqualTo(Reason.TOKEN_INACTIVE);

        okta.oauth().revoke(live);
        always.clock().advance(Duration.ofSeconds(30));
        assertThat(always.me(live).reason())
                .as("the token cache does not answer for the issuer")
                .isEqualTo("token_inactive");
    }

    @Test
    void orgTokenPassesOnTheOrgsWordAlone() {
        assertThat(always.me(okta.orgToken().sign()).json().get("issuer").asString())
                .isEqualTo(okta.orgIssuer());
        assertThat(always.me(okta.orgToken().key(partner.signingKey()).sign()).reason())
                .isEqualTo("token_inactive");
        assertThat(always.me(okta.orgToken().unsigned()).reason()).isEqualTo("token_inactive");
    }

    @Test
    void orgTokenIsRefusedOnPurposeInAnyOtherMode() {
        try (TestServer server = server(
                "--tokengate.introspection.mode=opaque",
                TestServer.JWT + "issuer-uri=" + okta.orgIssuer(),
                TestServer.JWT + "audiences=" + okta.orgIssuer())) {
            Report report =
                    server.bean(TokenDecoder.class).report(okta.orgToken().sign());

            assertThat(report.checks())
                    .filteredOn(line -> line.result() == Report.Result.FAILED)
                    .singleElement()
                    .asString()
                    .contains("org server", "mode=always");
            assertThat(server.me(okta.orgToken().sign()).reason()).isEqualTo("type_not_allowed");
        }
    }

    @Test
    void secretIsNeverSentToAnotherOrg() {
        assertThat(always.me(partner.token().sign()).status()).isEqualTo(503);
        assertThat(partner.oauth().introspections()).isZero();
    }

    @Test
    void concurrentRequestsShareOneCall() {
        String token = okta.oauth().opaqueToken(okta.token());
        okta.oauth().delay(Duration.ofMillis(500));
        ExecutorService threads = Executors.newFixedThreadPool(20);

        int calls = callsDuring(() -> assertThat(Stream.generate(() -> CompletableFuture.supplyAsync(
                                () -> opaque.me(token).status(), threads))
                        .limit(20)
                        .toList()
                        .stream()
                        .map(CompletableFuture::join))
                .containsOnly(200));

        threads.shutdown();
        assertThat(calls).isEqualTo(1);
    }

    @Test
    void junkCannotSpendTheQuotaOrStarveTokensKnownToBeGood() {
        try (TestServer server =
                server("--tokengate.introspection.mode=always", "--tokengate.introspection.calls-per-minute=60")) {
            server.clock().freezeAt(Instant.now());
            String known = okta.oauth().opaqueToken(okta.token());
            assertThat(server.me(known).status()).isEqualTo(200);
            server.clock().advance(Duration.ofSeconds(31));
            List<Integer> statuses = new ArrayList<>();

            assertThat(callsDuring(() -> IntStream.range(0, 40)
                            .forEach(i -> statuses.add(server.me("junk" + i).status()))))
                    .isEqualTo(10);

            assertThat(statuses.subList(0, 10)).containsOnly(401);
            assertThat(statuses.subList(10, 40)).containsOnly(503);
            assertThat(server.me(okta.token().sign()).status()).isEqualTo(200);
            assertThat(callsDuring(() -> assertThat(server.me(known).status()).isEqualTo(200)))
                    .isEqualTo(1);

            server.clock().step(Duration.ofMinutes(5));
            assertThat(server.me("junk").status())
                    .as("a clock step refills nothing")
                    .isEqualTo(503);
        }
    }

    @Test
    void rateLimitIsHonouredUntilItsReset() {
        try (TestServer server = server("--tokengate.introspection.mode=opaque")) {
            String token = okta.oauth().opaqueToken(okta.token());
            okta.oauth().rateLimit(Duration.ofSeconds(50), false);
            assertThat(server.me(token).reason()).isEqualTo("issuer_unavailable");
            okta.oauth().rateLimit(Duration.ZERO, false);

            server.clock().advance(Duration.ofSeconds(25));
            assertThat(server.me(token).status()).isEqualTo(503);
            server.clock().advance(Duration.ofSeconds(30));
            assertThat(server.me(token).status()).isEqualTo(200);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"SERVER_ERROR", "HTML_PAGE", "OVERSIZED", "REDIRECT"})
    void noAnswerIsNeverAPassAndIsNotRemembered(Fault fault) {
        String token = okta.oauth().opaqueToken(okta.token());
        okta.fault(fault);
        assertThat(opaque.me(token).status()).isEqualTo(503);
        assertThat(viaRoute(okta.token().sign()).status()).isEqualTo(503);
        okta.fault(Fault.NONE);
        assertThat(opaque.me(token).status()).isEqualTo(200);
    }
}
