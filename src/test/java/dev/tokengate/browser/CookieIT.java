package dev.tokengate.browser;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.TestServer;
import example.CounterController;
import java.net.URI;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the cookie's attributes and the CSRF proof come to in a real browser. */
@Tag("real")
class CookieIT {
    private static final String CSRF = "{'X-XSRF-TOKEN': document.cookie.match(/XSRF-TOKEN=([^;]+)/)[1]}";

    private static FakeOkta okta;
    private static TestServer server;
    private static LoopbackServer elsewhere;
    private static Chromium browser;
    private static CounterController counter;

    private String token;

    @BeforeAll
    static void start() {
        okta = FakeOkta.start();
        server = TestServer.trusting(okta, List.of(CounterController.class), "--tokengate.cookie.enabled=true")
                .awaitReady();
        counter = server.bean(CounterController.class);
        byte[] form = ("<!doctype html><form method=post action='" + server.url() + "/counter'>"
                        + "<input name=X-XSRF-TOKEN><input name=_csrf><button>Send</button></form>")
                .getBytes(UTF_8);
        elsewhere = new LoopbackServer(null, request -> LoopbackServer.Response.of(200, "text/html", form));
        browser = new Chromium();
    }

    @BeforeEach
    void signIn() {
        token = okta.token().sign();
        openOwnPage();
        browser.driver().manage().deleteAllCookies();
        assertThat(status("'/api/me'")).isEqualTo(401);
        assertThat(status("'/api/session', {method: 'POST', headers: {Authorization: 'Bearer " + token + "'}}"))
                .isEqualTo(204);
    }

    @AfterAll
    static void stop() {
        try (FakeOkta issuer = okta;
                TestServer tokengate = server;
                LoopbackServer other = elsewhere) {
            if (browser != null) {
                browser.close();
            }
        }
    }

    private static void openOwnPage() {
        browser.open(server.url() + "/app");
    }

    private static long status(String fetchArguments) {
        return (Long) browser.run("return fetch(" + fetchArguments + ").then(reply => reply.status)");
    }

    @Test
    void scriptsCannotReadTheToken() {
        assertThat(browser.driver()
                        .manage()
                        .getCookieNamed("__Host-access_token")
                        .getValue())
                .isEqualTo(token);

        assertThat((String) browser.run("return document.cookie")).matches("XSRF-TOKEN=\\w+");
        assertThat(browser.run("return cookieStore.getAll().then(all => all.map(cookie => cookie.name))"))
                .isEqualTo(List.of("XSRF-TOKEN"));
        assertThat((String) browser.run(
                        "return fetch('/api/me').then(async reply => [...reply.headers] + await reply.text())"))
                .contains(FakeOkta.SUBJECT)
                .doesNotContain(token);
    }

    @Test
    void ownPageChangesThingsOnlyWithTheCsrfProof() {
        int before = counter.count();

        assertThat(status("'/counter', {method: 'POST'}")).isEqualTo(403);
        assertThat(counter.count()).isEqualTo(before);
        assertThat(status("'/counter', {method: 'POST', headers: " + CSRF + "}"))
                .isEqualTo(200);
        assertThat(counter.count()).isEqualTo(before + 1);
    }

    @Test
    void logoutRevokesTheTokenAndEmptiesTheBrowser() {
        assertThat(status("'/api/logout', {method: 'POST', headers: " + CSRF + "}"))
                .isEqualTo(204);

        assertThat(browser.driver().manage().getCookies()).isEmpty();
        assertThat(server.me(token).reason()).isEqualTo("token_revoked");
    }

    /** Another port is the same site, so the cookie goes along. Another host name is not, so it stays behind. */
    @ParameterizedTest
    @CsvSource({"127.0.0.1, csrf_failed", "localhost, token_missing"})
    void anotherOriginChangesNothing(String host, String reason) {
        int before = counter.count();
        browser.open("http://" + host + ":" + URI.create(elsewhere.url()).getPort() + "/");

        // Cookies ignore ports, so the first of these pages even knows the CSRF value. It has no way to send the
        // header.
        String known = (String) browser.run("return document.cookie.split('=')[1] ?? 'unknown'");
        String post = "return fetch(arguments[0], {method: 'POST', credentials: 'include', mode: arguments[1],"
                + " headers: {'X-XSRF-TOKEN': arguments[2]}}).then(reply => reply.type, failure => 'blocked')";
        assertThat(browser.run(post, server.url() + "/counter", "cors", known)).isEqualTo("blocked");
        assertThat(browser.run(post, server.url() + "/counter", "no-cors", known))
                .isEqualTo("opaque");
        browser.run("document.querySelectorAll('input').forEach(field => field.value = arguments[0])", known);
        browser.click("button");

        browser.eventually(() -> assertThat(browser.text("body")).contains(reason));
        assertThat(counter.count()).isEqualTo(before);
        openOwnPage();
        assertThat(status("'/api/me'")).isEqualTo(200);
    }
}
