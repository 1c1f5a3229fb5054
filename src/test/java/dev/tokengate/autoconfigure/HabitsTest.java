package dev.tokengate.autoconfigure;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.lint.ClosedHandlers;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import example.Habits;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.security.authentication.event.AuthenticationFailureBadCredentialsEvent;
import org.springframework.security.authentication.event.AuthenticationSuccessEvent;

/** The same habits in the server and in an application, both with Boot's MVC set-up switched off. */
@ParameterizedClass(name = "in the server: {0}")
@ValueSource(booleans = {true, false})
class HabitsTest {
    private static FakeOkta okta;
    private static TestServer server;
    private static Http http;

    private final boolean inServer;

    HabitsTest(boolean inServer) {
        this.inServer = inServer;
    }

    @BeforeParameterizedClassInvocation
    static void start(boolean inServer) {
        okta = FakeOkta.start();
        List<Class<?>> beans = new ArrayList<>(Habits.USUAL);
        beans.add(Habits.OwnMvc.class);
        String[] settings = {
            "--spring.servlet.multipart.enabled=true",
            "--tokengate.api.enabled=true",
            "--tokengate.gateway.enabled=true",
            "--tokengate.routes[0].path=/**"
        };
        server = inServer ? TestServer.trusting(okta, beans, settings) : TestServer.application(okta, beans, settings);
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
    void aValidatorBeanBindsEveryEntryPointAndCachedTokens() {
        String token = okta.token().claim("sub", "mallory").sign();
        assertThat(http.get("/caller", bearer(token)).status()).isEqualTo(200);
        server.bean(Habits.Beans.class).banned.add("mallory");

        assertThat(http.get("/caller", bearer(token)).reason()).isEqualTo("claim_invalid");
        assertThat(http.get(
                                "/auth/forward",
                                "Authorization",
                                "Bearer " + token,
                                "X-Forwarded-Method",
                                "GET",
                                "X-Forwarded-Uri",
                                "/")
                        .reason())
                .isEqualTo("claim_invalid");
        assertThat(http.post("/api/tokens/verify", "{\"token\":\"" + token + "\"}", with("tokens:verify"))
                        .body())
                .contains("\"name\":\"custom\",\"result\":\"failed\"");
        assertThat(server.bean(Habits.Beans.class).events)
                .hasAtLeastOneElementOfType(AuthenticationSuccessEvent.class)
                .hasAtLeastOneElementOfType(AuthenticationFailureBadCredentialsEvent.class);
    }

    @ParameterizedTest
    @CsvSource({
        "/vault, secret, other",
        "/vault-later, secret, other",
        "/both, a b, a",
        "/both, a b, b",
        "/declared-above, a b, a",
        "/declared-above, a b, b",
        "/sealed, a, b"
    })
    void everyRequiresHoldsDespiteACatchAllAdvice(String path, String enough, String tooFew) {
        assertThat(http.get(path, with(enough.split(" "))).status()).isEqualTo(200);
        Http.Reply refused = http.get(path, with(tooFew));
        assertThat(refused.status()).isEqualTo(403);
        assertThat(refused.reason()).isEqualTo("scope_missing");
        assertThat(refused.header("WWW-Authenticate")).contains("insufficient_scope");
    }

    @Test
    void springsAndJakartasRulesHoldBesideOurs() {
        String[] admin = bearer(okta.token().claim("groups", List.of("Admins")).sign());
        assertThat(http.get("/secured", admin).status()).isEqualTo(200);
        assertThat(http.get("/secured", with()).status()).isEqualTo(403);
        assertThat(http.get("/roles", admin).header("WWW-Authenticate")).contains("insufficient_scope");
        assertThat(http.get("/nobody", admin).reason()).isEqualTo("route_denied");
        assertThat(http.get("/own/" + FakeOkta.SUBJECT, with()).status()).isEqualTo(200);
        assertThat(http.get("/own/another", with()).status()).isEqualTo(403);
    }

    @Test
    void aRuleThatASelfCallWouldSkipClosesTheRoute() {
        assertThat(http.get("/by-self-call", with()).reason()).isEqualTo("route_denied");
        assertThat(server.bean(ClosedHandlers.class).warnings())
                .anyMatch(warning -> warning.contains("bySelfCall") && warning.contains("calls both"));
    }

    @Test
    void aTenantIsAdmittedOnItsOwnPathAlone() {
        String[] acme = bearer(okta.token().claim("org_id", "acme co").sign());
        assertThat(http.get("/tenants/acme%20co", acme).body()).isEqualTo("acme co");
        assertThat(http.get("/tenants/ACME%20co", acme).reason()).isEqualTo("claim_mismatch");
        assertThat(http.get("/tenants/acme%20co", with()).status()).isEqualTo(403);
    }

    @Test
    void stepUpIsA401() {
        Http.Reply reply = http.get("/recent", with());
        assertThat(reply.status()).isEqualTo(401);
        assertThat(reply.header("WWW-Authenticate")).contains("acr_values=\"phr\"");
    }

    @Test
    void theCallerIsJsonAndTheAuthenticationSerializable() {
        assertThat(http.get("/caller", with("a")).json().at("/scopes/0").asString())
                .isEqualTo("a");
        assertThat(http.get("/serialized", with()).body()).isEqualTo(FakeOkta.SUBJECT);
    }

    @ParameterizedTest
    @CsvSource({"https://friend.example.com, https://friend.example.com", "https://other.example.com,"})
    void crossOriginOnAMethodAnswersThePreflight(String origin, String allowed) {
        assertThat(http.send("OPTIONS", "/shared", null, "Origin", origin, "Access-Control-Request-Method", "GET")
                        .header("Access-Control-Allow-Origin"))
                .isEqualTo(allowed);
        assertThat(http.get("/shared", "Origin", origin).header("Access-Control-Allow-Origin"))
                .isEqualTo(allowed);
    }

    @Test
    void anUploadIsRefusedBeforeItsBodyIsSent() {
        String head =
                "POST /files HTTP/1.1\r\nHost: a\r\nContent-Type: multipart/form-data; boundary=x\r\nContent-Length: 500000\r\nAuthorization: "
                        + with()[1] + "\r\n\r\n";
        assertThat(http.raw(head).reason()).isEqualTo("scope_missing");
        String part = "--x\r\nContent-Disposition: form-data; name=file; filename=f\r\n\r\nabc\r\n--x--\r\n";
        assertThat(http.post(
                                "/files",
                                part,
                                "Content-Type",
                                "multipart/form-data; boundary=x",
                                "Authorization",
                                with("files:write")[1])
                        .body())
                .isEqualTo("3");
    }

    @Test
    void maxBodyHoldsHoweverTheBodyIsRead() {
        assertThat(http.post("/small", "x".repeat(1024), with()).body()).isEqualTo("1024");
        assertThat(http.post("/small", "x".repeat(1025), with()).status()).isEqualTo(413);
        assertThat(http.raw("POST /small HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\nAuthorization: "
                                + with()[1] + "\r\n\r\n0\r\n\r\n")
                        .status())
                .isEqualTo(411);
    }

    @Test
    void aPublicPatternDoesNotOpenANeighbourThatDeclaresNothing() {
        assertThat(http.get("/pages/home", bearer("junk")).body()).isEqualTo("open");
        assertThat(http.get("/pages/draft").reason()).isEqualTo("token_missing");
        assertThat(http.get("/pages/draft/").reason()).isEqualTo("token_missing");
        assertThat(http.get("/pages/draft", with()).status()).isEqualTo(inServer ? 403 : 200);
    }
}
