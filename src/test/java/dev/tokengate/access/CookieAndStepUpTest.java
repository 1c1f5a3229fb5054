package dev.tokengate.access;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import example.SensitiveController;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CookieAndStepUpTest {
    private static final String COOKIE = "__Host-access_token=";

    private static FakeOkta okta;
    private static TestServer server;
    private static Http http;

    @BeforeAll
    static void start() {
        okta = FakeOkta.start();
        server = TestServer.trusting(
                        okta,
                        List.of(SensitiveController.class),
                        "--tokengate.cookie.enabled=true",
                        "--tokengate.routes[0].path=/transfer",
                        "--tokengate.routes[0].scopes=orders:read",
                        "--tokengate.routes[0].acr=phr,phrh",
                        "--tokengate.routes[0].max-age=5m",
                        "--tokengate.routes[1].path=/change")
                .awaitReady();
        http = server.http();
    }

    @AfterEach
    void resetClock() {
        server.clock().reset();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    @Test
    void sessionSetsBothCookiesForNoLongerThanTheToken() {
        server.clock().freezeAt(Instant.now());
        String token = okta.token()
                .claim("exp", server.clock().instant().getEpochSecond() + 100)
                .sign();

        Http.Reply reply = http.send("POST", "/api/session", null, bearer(token));

        assertThat(reply.status()).isEqualTo(204);
        assertThat(reply.headers("Set-Cookie"))
                .allSatisfy(cookie -> assertThat(cookie)
                        .contains("Path=/;", "Secure", "SameSite=Strict")
                        .containsPattern("Max-Age=(99|100);")
                        .doesNotContain("Domain"));
        assertThat(reply.headers("Set-Cookie").get(0))
                .startsWith(COOKIE + token + ";")
                .contains("HttpOnly");
        assertThat(reply.headers("Set-Cookie").get(1))
                .startsWith("XSRF-TOKEN=" + reply.header("X-XSRF-TOKEN") + ";")
                .doesNotContain("HttpOnly");
    }

    @Test
    void logoutRevokesTheTokenAndClearsBothCookies() {
        String cookies = COOKIE + okta.token().sign() + "; XSRF-TOKEN=abc";
        assertThat(http.send("POST", "/api/logout", null, "Cookie", cookies).reason())
                .isEqualTo("csrf_failed");
        assertThat(http.get("/api/me", "Cookie", cookies).status()).isEqualTo(200);

        Http.Reply reply = http.send("POST", "/api/logout", null, "Cookie", cookies, "X-XSRF-TOKEN", "abc");

        assertThat(reply.status()).isEqualTo(204);
        assertThat(reply.headers("Set-Cookie"))
                .satisfiesExactly(
                        token -> assertThat(token).startsWith(COOKIE + ";").contains("Max-Age=0;"),
                        csrf -> assertThat(csrf).startsWith("XSRF-TOKEN=;").contains("Max-Age=0;"));
        assertThat(http.get("/api/me", "Cookie", cookies).reason()).isEqualTo("token_revoked");
    }

    @Test
    void sessionRefusesWhatACookieCannotHoldOrRenew() {
        Http.Reply large = http.send(
                "POST",
                "/api/session",
                null,
                bearer(okta.token().claim("pad", "x".repeat(3000)).sign()));
        assertThat(large.reason()).isEqualTo("token_too_large");
        assertThat(large.body()).contains("cookie");
        assertThat(large.header("Set-Cookie")).isNull();

        String cookies = COOKIE + okta.token().sign() + "; XSRF-TOKEN=abc";
        assertThat(http.send("POST", "/api/session", null, "Cookie", cookies, "X-XSRF-TOKEN", "abc")
                        .status())
                .isEqualTo(401);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/change", "/auth/envoy/change"})
    void cookieNeedsItsCsrfProofToChangeAnything(String path) {
        String alone = COOKIE + okta.token().sign();
        String both = "theme=dark; " + alone + "; XSRF-TOKEN=abc";

        assertThat(http.get(path, "Cookie", alone).status()).isEqualTo(200);
        for (String method : List.of("POST", "PUT", "PATCH", "DELETE")) {
            assertThat(http.send(method, path, null, "Cookie", both, "X-XSRF-TOKEN", "abc")
                            .status())
                    .isEqualTo(200);
            assertThat(List.of(
                            http.send(method, path, null, "Cookie", both),
                            http.send(method, path + "?_csrf=abc", null, "Cookie", both),
                            http.send(method, path, null, "Cookie", both, "X-XSRF-TOKEN", "abd"),
                            http.send(method, path, null, "Cookie", alone, "X-XSRF-TOKEN", "abc"),
                            http.send(method, path, null, "Cookie", alone + "; XSRF-TOKEN=", "X-XSRF-TOKEN", "")))
                    .allSatisfy(reply -> assertThat(reply.reason()).isEqualTo("csrf_failed"));
        }
    }

    @Test
    void gatewayJudgesTheOriginalMethod() {
        assertThat(http.get(
                                "/auth/forward",
                                "X-Forwarded-Method",
                                "POST",
                                "X-Forwarded-Uri",
                                "/change",
                                "Cookie",
                                COOKIE + okta.token().sign())
                        .reason())
                .isEqualTo("csrf_failed");
    }

    @Test
    void headerWinsAndNeedsNoCsrfProof() {
        String cookie = COOKIE + okta.token().sign();
        String bob = okta.token().claim("sub", "bob").sign();

        assertThat(http.send("POST", "/change", null, "Cookie", cookie, "Authorization", "Bearer " + bob)
                        .body())
                .isEqualTo("bob");
        assertThat(http.send("POST", "/change", null, "Cookie", cookie, "Authorization", "Bearer junk")
                        .status())
                .isEqualTo(401);
        assertThat(http.get("/change", "Cookie", cookie + "; " + COOKIE + bob).reason())
                .isEqualTo("request_invalid");
    }

    @Test
    void cookiesAreOffByDefault() {
        try (TestServer plain = TestServer.trusting(okta)) {
            String token = okta.token().sign();
            assertThat(plain.http().get("/api/me", "Cookie", COOKIE + token).reason())
                    .isEqualTo("token_missing");
            assertThat(plain.http()
                            .send("POST", "/api/session", null, bearer(token))
                            .status())
                    .isEqualTo(404);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"/transfer", "/auth/envoy/transfer"})
    void stepUpJudgesLevelAndAuthTime(String path) {
        long now = Instant.now().getEpochSecond();
        server.clock().freezeAt(Instant.ofEpochSecond(now));
        Supplier<TokenBuilder> strong =
                () -> okta.token().claim("iat", now).claim("acr", "phrh").claim("auth_time", now - 300);
        String lastMoment = strong.get().sign();
        assertThat(http.get(path, bearer(lastMoment)).status()).isEqualTo(200);

        for (TokenBuilder weak : List.of(
                strong.get().claim("acr", "urn:okta:loa:1fa:pwd"),
                strong.get().without("acr"),
                strong.get().without("auth_time"),
                strong.get().claim("auth_time", now - 301),
                strong.get().claim("auth_time", now + 600),
                strong.get().claim("auth_time", "" + now))) {
            Http.Reply reply = http.get(path, bearer(weak.sign()));
            assertThat(reply.status()).isEqualTo(401);
            assertThat(reply.reason()).isEqualTo("step_up_required");
            assertThat(reply.header("WWW-Authenticate"))
                    .contains(
                            "error=\"insufficient_user_authentication\"", "acr_values=\"phr phrh\"", "max_age=\"300\"");
        }
        assertThat(http.get(path, bearer(okta.token().scopes().sign())).reason())
                .isEqualTo("scope_missing");
        server.clock().advance(Duration.ofSeconds(1));
        assertThat(http.get(path, bearer(lastMoment)).reason())
                .as("a cached token ages too")
                .isEqualTo("step_up_required");
    }
}
