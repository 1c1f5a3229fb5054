package dev.tokengate.autoconfigure;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import example.Habits;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Chains that a user wrote, with no line of ours. */
@ParameterizedClass(name = "in the server: {0}")
@ValueSource(booleans = {true, false})
class OwnChainTest {
    private static FakeOkta okta;
    private static TestServer server;
    private static Http http;

    private final boolean inServer;

    OwnChainTest(boolean inServer) {
        this.inServer = inServer;
    }

    @BeforeParameterizedClassInvocation
    static void start(boolean inServer) {
        okta = FakeOkta.start();
        List<Class<?>> beans = List.of(Habits.OwnChains.class, Habits.OwnChains.Custom.class, Habits.Errors.class);
        String down = "--tokengate.extra-issuers[0].issuer-uri=http://127.0.0.1:1/down";
        server = inServer ? TestServer.trusting(okta, beans, down) : TestServer.application(okta, beans, down);
        http = server.http();
    }

    @AfterParameterizedClassInvocation
    static void stop() {
        server.close();
        okta.close();
    }

    private static String[] with(String... scopes) {
        return bearer(okta.token().scopes(scopes).sign());
    }

    @Test
    void eachRefusalHasItsReasonAndAnOutageIs503() {
        assertThat(http.get("/fn/a", with("a")).body()).isEqualTo("in");
        assertThat(http.get("/fn/a").reason()).isEqualTo("token_missing");
        assertThat(http.get("/fn/a", bearer("\"quoted\"")).body()).contains("token_malformed", "quotes");
        assertThat(http.get("/fn/a", bearer(okta.token().claim("exp", 5).sign()))
                        .reason())
                .isEqualTo("token_expired");
        assertThat(http.get("/fn/a", with("b")).header("WWW-Authenticate")).contains("scope=\"a\"");

        Http.Reply outage = http.get(
                "/fn/a",
                bearer(okta.token().claim("iss", "http://127.0.0.1:1/down").sign()));
        assertThat(outage.status()).isEqualTo(503);
        assertThat(outage.reason()).isEqualTo("issuer_unavailable");
        assertThat(outage.header("WWW-Authenticate")).isNull();
    }

    @Test
    void aChainsOwnDecoderCannotAdmitWhatOurChecksRefuseOfOurIssuers() {
        assertThat(http.get(
                                "/lenient",
                                bearer(okta.token().claim("iss", "theirs").sign()))
                        .body())
                .isEqualTo("in");
        assertThat(http.get("/lenient", with()).body()).isEqualTo("in");
        assertThat(http.get(
                                "/lenient",
                                bearer(okta.token().claim("aud", "other").sign()))
                        .reason())
                .isEqualTo("audience_mismatch");
    }

    @Test
    void theLoginChainIsLeftAlone() {
        Http.Reply reply = http.get("/site/home", with());
        assertThat(reply.header("Location")).contains("/login");
        assertThat(reply.header("X-Auth-Reason")).isNull();
    }

    @Test
    void theirResolverConverterAndHandlersWin() {
        assertThat(http.get(
                                "/custom/me",
                                "X-Token",
                                okta.token().scopes("a").claim("admin", true).sign())
                        .body())
                .isEqualTo(FakeOkta.SUBJECT);
        Http.Reply denied = http.get(
                "/custom/me",
                "X-Token",
                okta.token().scopes("b").claim("admin", true).sign());
        assertThat(denied.status()).isEqualTo(451);
        assertThat(denied.header("X-Auth-Reason")).isEqualTo("scope_missing");
        Http.Reply bad = http.get("/custom/me", "X-Token", "junk");
        assertThat(bad.status()).isEqualTo(418);
        assertThat(bad.body()).isEmpty();
    }

    @Test
    void publicExcusesFromSigningInAndFromNothingElse() {
        assertThat(http.get("/open/broken", bearer("junk")).status()).isEqualTo(400);
        assertThat(http.get("/open/admin").status()).isEqualTo(401);
        assertThat(http.get("/open/admin", with("a")).body()).isEqualTo("in");
    }

    @Test
    void errorsThatAreNotAboutCredentialsSayWhatTheApplicationSaid() {
        String invalid = http.post("/orders", "{}", with()).body();
        String closed = http.post("/orders", "{\"item\":\"a\"}", with()).body();
        if (inServer) {
            assertThat(invalid).contains("item must not be blank");
            assertThat(closed).contains("The order is closed");
        } else {
            assertThat(invalid).contains("timestamp").doesNotContain("reason");
        }
    }

    @Test
    void theServerKeepsItsOwnChainForTheRest() {
        assertThat(http.get("/api/me", with()).body().contains(FakeOkta.SUBJECT))
                .isEqualTo(inServer);
        assertThat(http.get("/loose", with()).status()).isEqualTo(inServer ? 403 : 200);
    }
}
