package dev.tokengate.reactive;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.tokengate.access.MaxBody;
import dev.tokengate.access.Requires;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.SelfSigned;
import dev.tokengate.testing.TestServer;
import dev.tokengate.token.Reason;
import dev.tokengate.token.RevokedTokens;
import dev.tokengate.token.TokenCache;
import dev.tokengate.token.VerifiedJwt;
import example.host.FluxRoutes;
import example.host.FluxSetups;
import example.host.Host;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.config.annotation.method.configuration.EnableReactiveMethodSecurity;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import reactor.core.publisher.Mono;

/** A WebFlux application on Netty, with the library. */
class ReactiveApplicationTest {
    private static final FakeOkta OKTA = FakeOkta.start();
    private static final String ISSUER = TestServer.JWT + "issuer-uri=" + OKTA.issuer();
    private static TestServer app;

    @BeforeAll
    static void start() {
        app = Host.reactive(
                true,
                List.of(
                        FluxRoutes.class,
                        FluxSetups.Routes.class,
                        FluxSetups.Chain.class,
                        FluxSetups.CatchAll.class,
                        FluxSetups.Rewriting.class,
                        Revoking.class),
                ISSUER);
    }

    @AfterAll
    static void stop() {
        app.close();
        OKTA.close();
    }

    private static String[] with(String... scopes) {
        return bearer(OKTA.token().scopes(scopes).claim("tenant", "acme").sign());
    }

    @ParameterizedTest
    @CsvSource({
        "/plain, read, plain",
        "/mono, read, mono",
        "/total, ledger, 42",
        "/lines, ledger, ab",
        "/written, ledger, 42",
        "/admin, admin, ok"
    })
    void aScopeIsDemandedPastACatchAll(String path, String scope, String body) {
        assertThat(app.http().get(path, with(scope)).body()).isEqualTo(body);

        Http.Reply refused = app.http().get(path, with("other"));
        assertThat(refused.status()).isEqualTo(403);
        assertThat(refused.reason()).isEqualTo("scope_missing");
        assertThat(refused.header("X-Auth-Reason")).isEqualTo("scope_missing");
        assertThat(refused.header("WWW-Authenticate"))
                .contains("error=\"insufficient_scope\"", "scope=\"" + scope + "\"");

        Http.Reply anonymous = app.http().get(path);
        assertThat(anonymous.status()).isEqualTo(401);
        assertThat(anonymous.reason()).isEqualTo("token_missing");
        assertThat(anonymous.header("WWW-Authenticate")).isEqualTo("Bearer");
    }

    @Test
    void otherFailuresStillReachTheCatchAll() {
        assertThat(app.http().get("/broken", with()).body()).isEqualTo("caught");
    }

    @Test
    void theCallerIsAParameter() {
        assertThat(app.me(OKTA.token().sign()).json().get("subject").asString()).isEqualTo(FakeOkta.SUBJECT);
        assertThat(app.http().get("/later", with()).body()).isEqualTo(FakeOkta.SUBJECT);
    }

    @Test
    void aStepUpIsAChallenge() {
        Http.Reply refused = app.http().get("/strong", with());

        assertThat(refused.status()).isEqualTo(401);
        assertThat(refused.reason()).isEqualTo("step_up_required");
        assertThat(refused.header("WWW-Authenticate")).contains("acr_values=\"mfa\"");
    }

    @Test
    void aPublicHandlerOpensNothingElse() {
        assertThat(app.http().get("/pages/home").body()).isEqualTo("page");
        assertThat(app.http().get("/pages/home", bearer("junk")).body()).isEqualTo("page");
        for (String path : List.of("/pages/secret", "/pages/admin", "/pages/moved")) {
            assertThat(app.http().get(path).reason()).as(path).isEqualTo("token_missing");
        }
        assertThat(app.http().get("/pages/secret", with()).body()).isEqualTo("secret");
    }

    @Test
    void aComparedPathVariableCannotBeOverridden() {
        assertThat(app.http().get("/t/acme", with()).body()).isEqualTo("acme");
        assertThat(app.http().get("/t/rival", with()).reason()).isEqualTo("claim_mismatch");
        assertThat(app.http().get("/t/acme?tenant=rival", with()).reason()).isEqualTo("request_invalid");
        assertThat(app.http()
                        .get("/t/acme", "Authorization", with()[1], "Tenant", "rival")
                        .reason())
                .isEqualTo("request_invalid");
        assertThat(app.http().form("/t/acme", Map.of("tenant", "acme"), with()).body())
                .isEqualTo("acme");
        assertThat(app.http().form("/t/acme", Map.of("tenant", "rival"), with()).reason())
                .isEqualTo("request_invalid");
    }

    @RestController
    @EnableReactiveMethodSecurity
    static class SpringsRules {
        @GetMapping("/annotated")
        @PreAuthorize("hasAuthority('SCOPE_admin')")
        Mono<String> annotated() {
            return Mono.just("ok");
        }
    }

    @RestControllerAdvice
    static class OwnDenials {
        @ExceptionHandler
        ResponseEntity<String> denied(AccessDeniedException denial) {
            return ResponseEntity.status(404).body("hidden");
        }
    }

    @Test
    void anExceptionHandlerThatNamesDenialsGetsThemWithTheirReason() {
        try (TestServer own =
                Host.reactive(true, List.of(FluxRoutes.class, SpringsRules.class, OwnDenials.class), ISSUER)) {
            assertThat(own.http().get("/annotated", with("admin")).body()).isEqualTo("ok");
            for (String path : List.of("/plain", "/total", "/written", "/annotated")) {
                Http.Reply reply = own.http().get(path, with("other"));
                assertThat(reply.body()).as(path).isEqualTo("hidden");
                assertThat(reply.header("X-Auth-Reason")).as(path).isEqualTo("scope_missing");
            }
        }
    }

    @Test
    void eachRequestIsCountedOnce() {
        try (TestServer counted = Host.reactive(true, List.of(FluxRoutes.class), ISSUER)) {
            String[] token = with("read");
            List.of("/mono", "/mono", "/total").forEach(path -> counted.http().get(path, token));
            counted.me(OKTA.token().header("kid", "unknown").sign());

            Decisions decisions = counted.bean(Decisions.class);
            await().until(() -> decisions.count(null) == 2);
            assertThat(decisions.count(Reason.SCOPE_MISSING)).isEqualTo(1);
            assertThat(decisions.count(Reason.KEY_UNKNOWN)).isEqualTo(1);
            assertThat(counted.bean(TokenCache.class).hits()).isEqualTo(2);
            assertThat(counted.bean(TokenCache.class).misses()).isEqualTo(2);
        }
    }

    @RestController
    static class Revoking {
        static final Set<String> REVOKED = ConcurrentHashMap.newKeySet();

        @Autowired
        FluxRoutes.Ledger ledger;

        @GetMapping("/midway")
        Mono<String> revokeBetweenTwoCalls(VerifiedJwt token) {
            return ledger.total()
                    .doOnNext(first -> REVOKED.add(token.getTokenValue()))
                    .then(ledger.total());
        }

        @Bean
        RevokedTokens denylist() {
            return (token, text, introspected) ->
                    REVOKED.contains(text) ? new dev.tokengate.token.Refusal(Reason.TOKEN_REVOKED, "Revoked.") : null;
        }
    }

    @Test
    void aRevocationStopsTheLaterCallsOfALongRequest() {
        assertThat(app.http().get("/midway", with("ledger")).reason()).isEqualTo("token_revoked");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRevokedTokenEndsItsSessionWhoeverDecodes(boolean ownDecoder) {
        List<Class<?>> beans = new ArrayList<>(List.of(FluxRoutes.class, FluxSetups.Sessions.class, Revoking.class));
        if (ownDecoder) {
            beans.add(FluxSetups.OwnDecoder.class);
        }
        try (TestServer sessions = Host.reactive(true, beans, ISSUER, "--test.keys=" + OKTA.keysUrl())) {
            String token = OKTA.token().scopes("read").sign();
            String cookie = sessions.http()
                    .get("/plain", "X-Token", token)
                    .header("Set-Cookie")
                    .split(";")[0];
            assertThat(sessions.http().get("/plain", "Cookie", cookie).status()).isEqualTo(200);

            assertThat(sessions.http().get("/greeting", "Cookie", cookie).body())
                    .isEqualTo(FakeOkta.SUBJECT);
            Revoking.REVOKED.add(token);
            assertThat(sessions.http().get("/greeting", "Cookie", cookie).body())
                    .isEqualTo("stranger");

            assertThat(sessions.http().get("/pages/secret", "Cookie", cookie).reason())
                    .isEqualTo("token_revoked");
            Http.Reply sent = sessions.http().get("/pages/secret", "X-Token", token);
            assertThat(sent.reason()).isEqualTo("token_revoked");
            assertThat(sent.header("X-Signed-In")).isNull();
        }
    }

    @Test
    void aBoundTokenNeedsItsCertificate(@TempDir Path folder) throws Exception {
        SelfSigned own = SelfSigned.create();
        SelfSigned client = SelfSigned.create();
        SelfSigned other = SelfSigned.create();
        String[] bound = bearer(OKTA.token()
                .claim("cnf", Map.of("x5t#S256", client.thumbprint()))
                .sign());
        try (TestServer tls = Host.reactive(
                true,
                List.of(FluxRoutes.class),
                ISSUER,
                "--server.ssl.certificate="
                        + Files.writeString(folder.resolve("own.pem"), own.pem())
                                .toUri(),
                "--server.ssl.certificate-private-key="
                        + Files.writeString(folder.resolve("key.pem"), own.keyPem())
                                .toUri(),
                "--server.ssl.trust-certificate="
                        + Files.writeString(folder.resolve("clients.pem"), client.pem() + "\n" + other.pem())
                                .toUri(),
                "--server.ssl.client-auth=want")) {
            String url = tls.url().replace("http:", "https:");

            assertThat(new Http(url, own.calledBy(client)).get("/api/me", bound).status())
                    .isEqualTo(200);
            assertThat(new Http(url, own.calledBy(other)).get("/api/me", bound).reason())
                    .isEqualTo("proof_invalid");
        }
        assertThat(app.http().get("/api/me", bound).reason()).isEqualTo("proof_required");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "api.enabled=true",
                "cookie.enabled=true",
                "gateway.enabled=true",
                "inspector.enabled=true",
                "cors.allowed-origins=https://app.example.com",
                "public-url=https://api.example.com",
                "resources[0].url=https://api.example.com"
            })
    void aServletSettingFailsStartupByName(String setting) {
        assertThatThrownBy(() -> Host.reactive(true, List.of(), ISSUER, "--tokengate." + setting))
                .hasMessageContainingAll("tokengate." + setting.replaceFirst("[=\\[].*", ""), "servlet application");
    }

    static class PlainBean {
        @Requires("read")
        public String total() {
            return "42";
        }
    }

    @RestController
    static class Dpop {
        @GetMapping("/bound")
        @Requires(dpop = true)
        void bound() {}
    }

    @RestController
    static class Limited {
        @PostMapping("/upload")
        @MaxBody(kibibytes = 1)
        void upload() {}
    }

    static Stream<Arguments> anAnnotationThatCannotHoldFailsStartup() {
        return Stream.of(
                arguments(PlainBean.class, "a Mono or a Flux"),
                arguments(Dpop.class, "dpop = true"),
                arguments(Limited.class, "@MaxBody"));
    }

    @ParameterizedTest
    @MethodSource
    void anAnnotationThatCannotHoldFailsStartup(Class<?> bean, String cause) {
        assertThatThrownBy(() -> Host.reactive(true, List.of(bean), ISSUER))
                .rootCause()
                .hasMessageContainingAll(bean.getName(), cause);
    }
}
