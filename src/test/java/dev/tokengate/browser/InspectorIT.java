package dev.tokengate.browser;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.SelfSigned;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.openqa.selenium.Keys;
import org.openqa.selenium.Rectangle;

/** The page as a person uses it, under a path prefix. Leaves pictures of it in target/screenshots. */
@Tag("real")
class InspectorIT {
    private static FakeOkta okta;
    private static TestServer server;
    private static Chromium browser;
    private static String page;

    @BeforeAll
    static void start() {
        okta = FakeOkta.start();
        server = TestServer.trusting(
                okta,
                "--server.servlet.context-path=/gate",
                "--tokengate.inspector.enabled=true",
                "--tokengate.extra-issuers[0].issuer-uri=" + okta.orgIssuer() + "/oauth2/absent",
                "--tokengate.extra-issuers[0].audiences=api://default",
                "--tokengate.routes[0].path=/orders/**",
                "--tokengate.routes[0].methods=GET",
                "--tokengate.routes[0].scopes=orders:read",
                "--tokengate.routes[1].path=/orders/**",
                "--tokengate.routes[1].scopes=orders:write");
        await().atMost(Duration.ofSeconds(60))
                .until(() ->
                        server.http().get("/gate/actuator/health/readiness").status() == 200);
        page = server.url() + "/gate/inspector";
        browser = new Chromium();
    }

    @BeforeEach
    void openPage() {
        server.clock().freezeAt(Instant.now().truncatedTo(ChronoUnit.SECONDS));
        browser.screen(1160, "light");
        browser.console();
        browser.requestedUrls();
        browser.open(page);
    }

    @AfterAll
    static void stop() {
        try (FakeOkta issuer = okta;
                TestServer tokengate = server) {
            if (browser != null) {
                browser.close();
            }
        }
    }

    /** Lasts an hour. */
    private static TokenBuilder issued(int minutesAgo) {
        Instant issued = server.clock().instant().minus(Duration.ofMinutes(minutesAgo));
        return okta.token()
                .scopes("openid", "orders:read")
                .claim("iat", issued)
                .claim("auth_time", issued)
                .claim("exp", issued.plus(Duration.ofHours(1)));
    }

    private static void submit(String token, String method, String path) {
        browser.click("#clear");
        browser.insert(token);
        browser.find("#method").sendKeys(method);
        browser.find("#path").sendKeys(path);
        browser.click("#inspect");
    }

    private static void inspect(String token, String method, String path) {
        submit(token, method, path);
        browser.eventually(
                () -> assertThat(browser.find("#answer").isDisplayed()).isTrue());
    }

    private static void inspect(String token) {
        inspect(token, "", "");
    }

    private static String stateOf(String check) {
        return browser.find("[data-check=" + check + "] .mark").getAccessibleName();
    }

    /** 0 at the start of the token's life as it is drawn, and 1 at its end. */
    private static double nowOnTheBar() {
        Rectangle life = browser.find("#bar .span").getRect();
        return (browser.find("#now").getRect().x - life.x) / (double) life.width;
    }

    @Test
    void worksByKeyboardAlone() {
        browser.eventually(() ->
                assertThat(browser.run("return document.activeElement.id")).isEqualTo("token"));
        browser.insert("\"Bearer " + issued(15).sign() + "\"\n");
        browser.press(Keys.ENTER);

        browser.eventually(
                () -> assertThat(browser.text("#token-result")).contains("Valid", "accepts the token", "left out"));
        assertThat(browser.find("[role=status]").getDomProperty("textContent")).startsWith("Valid.");
        assertThat(stateOf("signature")).isEqualTo("passed");
        assertThat(stateOf("nonce")).isEqualTo("skipped");
        assertThat(browser.text("#claims"))
                .contains(FakeOkta.USER_ID, "The user's Okta id")
                .doesNotContain("null");
        assertThat(browser.text("#header")).contains("RS256");
        assertThat(browser.find("#unverified").isDisplayed()).isFalse();

        browser.press(Keys.TAB, "delete", Keys.TAB, Keys.TAB, "/orders/42", Keys.ENTER);
        browser.eventually(() -> assertThat(browser.text("#gateway"))
                .contains("403 scope_missing", "tokengate.routes[1]", "scopes: [orders:write]"));

        browser.press(Keys.TAB, Keys.TAB, Keys.ENTER);
        assertThat(browser.run("return document.activeElement.id")).isEqualTo("token");
        assertThat(browser.find("#token").getDomProperty("value")).isEmpty();
        assertThat(browser.driver().getPageSource()).doesNotContain(FakeOkta.SUBJECT);
        assertThat(browser.console()).isEmpty();
    }

    @Test
    void pastingInspectsAtOnceAndEditingGreysTheResult() {
        Keys command = System.getProperty("os.name").startsWith("Mac") ? Keys.COMMAND : Keys.CONTROL;
        browser.click("#token");
        browser.insert(issued(15).sign());
        browser.press(Keys.chord(command, "a"), Keys.chord(command, "x"), Keys.chord(command, "v"));

        browser.eventually(() -> assertThat(browser.text("#token-result")).contains("Valid"));
        assertThat(browser.find("#answer").getCssValue("opacity")).isEqualTo("1");
        browser.press(Keys.BACK_SPACE);
        assertThat(browser.find("#answer").getCssValue("opacity")).isNotEqualTo("1");
    }

    @Test
    void answerToTheQuestionAskedComesFirst() throws IOException {
        inspect(issued(15).sign(), "DELETE", "/orders/42");

        assertThat(browser.text("#answer")).containsSubsequence("Refused", "403 scope_missing", "Valid");
        assertThat(browser.text(".headline")).contains("Refused").doesNotContain("Valid");
        assertThat(browser.find("#gateway strong").getRect().height)
                .isGreaterThan(browser.find("#token-result strong").getRect().height);
        assertThat(browser.find("[role=status]").getDomProperty("textContent")).startsWith("Refused");
        browser.screenshot("refused-request");

        inspect(issued(15).sign());
        assertThat(browser.text("#token-result.headline")).startsWith("Valid");
    }

    @Test
    void nowOnTheBarIsTheServersClock() {
        String token = issued(15).sign();
        inspect(token);
        assertThat(browser.text("#life-summary")).isEqualTo("45 minutes left · lasts 1 hour");
        assertThat(nowOnTheBar()).isCloseTo(0.25, within(0.01));

        server.clock().advance(Duration.ofMinutes(60));
        inspect(token);
        assertThat(browser.text("#token-result")).contains("Refused", "401 token_expired");
        assertThat(browser.text("#life-summary")).startsWith("Expired 15 minutes ago");
        assertThat(nowOnTheBar()).isCloseTo(1.25, within(0.01));

        inspect(issued(-90).sign());
        assertThat(browser.text("#life-summary")).startsWith("Begins in 1 hour 30 minutes");
        assertThat(nowOnTheBar()).isNegative();

        inspect(issued(15).without("iat").sign());
        assertThat(browser.text("#life")).contains("45 minutes left", "not stated");

        inspect(issued(15).without("exp").sign());
        assertThat(browser.find("#life").isDisplayed()).isFalse();
    }

    @Test
    void outageAndBoundTokenAreNotCalledInvalid() throws IOException {
        inspect(issued(15).claim("iss", okta.orgIssuer() + "/oauth2/absent").sign());
        assertThat(browser.text("#token-result"))
                .contains("Could not check", "503 issuer_unavailable")
                .doesNotContain("Refused");
        assertThat(stateOf("key")).isEqualTo("unchecked");
        assertThat(browser.find("#unverified").isDisplayed()).isTrue();
        browser.screenshot("outage");

        inspect(issued(15).claim("cnf", Map.of("jkt", "thumbprint")).sign(), "", "/orders/42");
        assertThat(browser.text("#token-result")).contains("Valid with a proof", "proof_required");
        assertThat(browser.text("#gateway")).contains("Allowed with a proof");
        browser.screenshot("bound");
    }

    @Test
    void tokenThatIsBoundToACertificateAsksForIt() throws IOException {
        SelfSigned client = SelfSigned.create();
        assertThat(browser.find("#certificate").isDisplayed()).isFalse();
        inspect(issued(15).claim("cnf", Map.of("x5t#S256", client.thumbprint())).sign(), "", "/orders/42");
        assertThat(browser.text("#gateway")).contains("401 proof_required");
        browser.screenshot("certificate");

        browser.click("#certificate");
        browser.insert(client.pem());
        browser.click("#inspect");
        browser.eventually(() -> assertThat(browser.text("#answer")).containsSubsequence("Allowed", "Valid"));

        browser.click("#clear");
        assertThat(browser.find("#certificate").isDisplayed()).isFalse();
    }

    @Test
    void hostileClaimsStayText() throws IOException {
        String markup = "<img src=x onerror=document.title=1><script>document.title=1</script>";
        browser.screen(360, "light");
        inspect(issued(15)
                .header("kid", markup)
                .header(markup, 1)
                .claim("aud", markup)
                .claim(markup, List.of(markup))
                .claim("__proto__", Map.of("hidden", true))
                .claim("sub", "alice\u202Enimda")
                .claim("big", 9007199254740993L)
                .claim("long", "x".repeat(2000))
                .sign());

        assertThat(browser.text("#claims")).contains(markup, "__proto__", "alice\\u202enimda", "9007199254740993");
        assertThat(browser.text("#header")).contains(markup);
        assertThat(browser.text("#checks")).contains("<img src=x");
        assertThat(browser.run("return document.querySelectorAll('main img, main script').length"))
                .isEqualTo(0L);
        assertThat(browser.driver().getTitle()).startsWith("Inspector");
        assertThat(browser.run("return document.documentElement.scrollWidth")).isEqualTo(360L);
        assertThat(browser.console()).isEmpty();
        browser.screenshot("hostile");
    }

    @Test
    void policyIsEnforced() {
        assertThat(browser.run("try { document.body.innerHTML = '<b>' } catch (e) { return e.name }"))
                .isEqualTo("TypeError");
        browser.run("return fetch(arguments[0], {mode: 'no-cors'}).catch(() => {})", okta.keysUrl());
        assertThat(browser.console()).anyMatch(line -> line.contains("connect-src"));
    }

    @Test
    void tokenReachesNoUrlOrStorageAndIsGoneAfterLeaving() {
        inspect(issued(15).sign(), "GET", "/orders/42");

        assertThat(browser.requestedUrls())
                .contains(page + "/check")
                .isSubsetOf(page, page + "/check", page + "/page.css", page + "/page.js", page + "/icon.svg");
        assertThat(browser.driver().getCurrentUrl()).isEqualTo(page);
        assertThat(browser.driver().manage().getCookies()).isEmpty();
        assertThat(browser.run("return (async () => [localStorage.length, sessionStorage.length,"
                        + " (await indexedDB.databases()).length, (await caches.keys()).length, history.state])()"))
                .isEqualTo(Arrays.asList(0L, 0L, 0L, 0L, null));
        assertThat(browser.console()).isEmpty();

        browser.open(page + "/page.css");
        browser.driver().navigate().back();
        assertThat(browser.find("#token").getDomProperty("value")).isEmpty();
        assertThat(browser.driver().getPageSource()).doesNotContain(FakeOkta.SUBJECT);
    }

    @Test
    void mistakesAreNamedAndTheInputIsKept() {
        submit("", "", "");
        browser.eventually(() -> assertThat(browser.text("#problem")).isEqualTo("Paste a token first."));

        submit("x".repeat(70_000), "", "");
        browser.eventually(() -> assertThat(browser.text("#problem")).contains("32 KiB"));

        submit("abc", "", "orders");
        browser.eventually(() -> assertThat(browser.text("#problem")).contains("slash"));
        assertThat(browser.find("#token").getDomProperty("value")).isEqualTo("abc");

        inspect("", "", "/orders/42");
        assertThat(browser.text("#answer")).contains("401 token_missing").doesNotContain("Checks");
    }

    @Test
    void silentServerLeavesNoOldResultOnShow() {
        inspect(issued(15).sign());
        browser.driver().executeCdpCommand("Network.setBlockedURLs", Map.of("urls", List.of("*/check")));
        try {
            browser.click("#inspect");
            browser.eventually(() -> assertThat(browser.text("#problem")).contains("did not answer"));
            assertThat(browser.find("#answer").isDisplayed()).isFalse();
        } finally {
            browser.driver().executeCdpCommand("Network.setBlockedURLs", Map.of("urls", List.of()));
        }
    }

    @ParameterizedTest
    @CsvSource({"1160, light", "1160, dark", "360, light", "360, dark"})
    void fitsTheScreenInBothColourSchemes(int width, String scheme) throws IOException {
        browser.screen(width, scheme);
        browser.screenshot("empty-" + width + "-" + scheme);
        Map<String, String> tokens = Map.of(
                "valid", issued(15).sign(),
                "expired", issued(72).sign(),
                "malformed", issued(15).sign().substring(0, 150));
        for (Map.Entry<String, String> token : tokens.entrySet()) {
            inspect(token.getValue(), "", token.getKey().equals("valid") ? "/orders/42" : "");
            assertThat(browser.run("return document.documentElement.scrollWidth"))
                    .isEqualTo((long) width);
            browser.screenshot(token.getKey() + "-" + width + "-" + scheme);
        }
        long red = (Long) browser.run("return +getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]");
        assertThat(red < 128 ? "dark" : "light").isEqualTo(scheme);
    }
}
