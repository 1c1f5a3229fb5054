package dev.tokengate.servlet;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.revocation.Denylist;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import example.host.Host;
import example.host.Setups;
import example.host.UnusualChains;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** No shape of chain lets a token past the policy, with our decoder or the application's. */
@ParameterizedClass(name = "with its own decoder: {0}")
@ValueSource(booleans = {false, true})
@ExtendWith(OutputCaptureExtension.class)
class PolicyStepTest {
    private static FakeOkta okta;
    private static TestServer app;
    private static Http http;

    private final boolean ownDecoder;
    private final String admin = okta.token().scopes("admin").sign();
    private final String reader = okta.token().scopes("read").sign();

    PolicyStepTest(boolean ownDecoder) {
        this.ownDecoder = ownDecoder;
    }

    @BeforeParameterizedClassInvocation
    static void start(boolean ownDecoder) {
        okta = FakeOkta.start();
        List<Class<?>> beans = new ArrayList<>(List.of(UnusualChains.class, UnusualChains.Routes.class));
        if (ownDecoder) {
            beans.add(Setups.OwnDecoder.class);
        }
        app = Host.start(
                true,
                beans,
                TestServer.JWT + "issuer-uri=" + okta.issuer(),
                "--test.issuer=" + okta.issuer(),
                "--test.keys=" + okta.keysUrl(),
                "--tokengate.api.enabled=true",
                "--tokengate.revocation.store=embedded");
        await().until(app.bean(Denylist.class)::isLoaded);
        http = app.http();
    }

    @AfterParameterizedClassInvocation
    static void stop() {
        app.close();
        okta.close();
    }

    private static void logOut(String token) {
        assertThat(http.post("/api/logout", "", bearer(token)).status()).isEqualTo(204);
    }

    private static String session(String chain, String token) {
        return http.get(chain + "/any", bearer(token)).header("Set-Cookie").split(";")[0];
    }

    @Test
    void aDpopHeaderThatNoFilterTookGrantsNothing() {
        String forged =
                okta.token().scopes("admin").claim("cnf", Map.of("jkt", "x")).unsigned();
        assertThat(http.get(
                                "/sessions/requires",
                                "Cookie",
                                session("/sessions", reader),
                                "Authorization",
                                "DPoP " + forged)
                        .status())
                .isEqualTo(ownDecoder ? 403 : 401);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/sessions/rule", "/sessions/requires"})
    void aRevokedSessionLendsNoAuthorityToAnotherToken(String path) {
        String cookie = session("/sessions", admin);
        assertThat(http.get(path, "Cookie", cookie).status()).isEqualTo(200);
        logOut(admin);
        assertThat(http.get(path, "Cookie", cookie, "Authorization", "Bearer " + reader)
                        .status())
                .isEqualTo(403);
    }

    @Test
    void aSessionsRebuiltJwtIsNotTakenForATests() {
        String cookie = session("/rebuilt", admin);
        logOut(admin);
        assertThat(http.get("/rebuilt/requires", "Cookie", cookie).reason()).isEqualTo("token_revoked");
    }

    @Test
    void eachOfTwoFiltersTokensIsChecked() {
        assertThat(http.get("/two/requires", "X-Token", admin).status()).isEqualTo(200);
        logOut(admin);
        assertThat(http.get("/two/requires", "X-Token", admin, "Authorization", "Bearer " + reader)
                        .reason())
                .isEqualTo("token_revoked");
    }

    @Test
    void aTokenInAnotherKindOfAuthenticationIsChecked() {
        assertThat(http.get("/wrapped/any", "X-Token", admin).status()).isEqualTo(200);
        logOut(admin);
        assertThat(http.get("/wrapped/any", "X-Token", admin).reason()).isEqualTo("token_revoked");
    }

    @Test
    void aSessionsJwtIsCheckedHoweverItsHeaderIsSpelt() throws Exception {
        Base64URL header = Base64URL.encode(
                "{ \"alg\": \"RS256\", \"kid\": \"" + okta.signingKey().getKeyID() + "\" }");
        JWSObject signed =
                new JWSObject(JWSHeader.parse(header), JWSObject.parse(admin).getPayload());
        signed.sign(new RSASSASigner(okta.signingKey()));
        String cookie = session("/rebuilt", signed.serialize());
        logOut(signed.serialize());
        assertThat(http.get("/rebuilt/requires", "Cookie", cookie).reason()).isEqualTo("token_revoked");
    }

    @Test
    void aChainWithSpringsGeneralFilterAsksTheDenylist() {
        assertThat(http.get("/general/any", bearer(admin)).status()).isEqualTo(200);
        logOut(admin);
        assertThat(http.get("/general/any", bearer(admin)).status()).isEqualTo(401);
    }

    @Test
    void aGeneralFilterWithItsOwnConverterAsksTheDenylistAndKeepsItsFailureHandler() {
        assertThat(http.get("/tailored/any", "X-Token", admin).status()).isEqualTo(200);
        logOut(admin);
        Http.Reply refused = http.get("/tailored/any", "X-Token", admin);
        assertThat(refused.status()).isEqualTo(418);
        assertThat(refused.header("X-Auth-Reason")).isEqualTo("token_revoked");
    }

    @Test
    void aCacheAroundTheDecoderSkipsNoCheck() {
        Stream.of(admin, reader)
                .forEach(token -> assertThat(
                                http.get("/cached/any", bearer(token)).status())
                        .isEqualTo(200));
        logOut(admin);
        assertThat(http.get("/cached/any", bearer(admin)).reason()).isEqualTo("token_revoked");
        app.clock().advance(Duration.ofDays(1));
        int expired = http.get("/cached/any", bearer(reader)).status();
        app.clock().reset();
        assertThat(expired).isEqualTo(ownDecoder ? 200 : 401);
    }

    @Test
    void spaceAroundATokenDoesNotHideItFromTheDenylist() {
        String token = okta.token().claim("sub", "no jti").without("jti").sign();
        logOut(token);
        assertThat(http.get("/query/any?token=%20" + token).status()).isEqualTo(401);
    }

    @Test
    void theApplicationsResolverIsAskedOnce() {
        assertThat(http.get("/tickets/requires", "X-Token", admin).status()).isEqualTo(200);
    }

    @Test
    void aDecodersMessageBringsNoTokenIntoTheLog(CapturedOutput log) {
        assertThat(http.get("/talkative/any", bearer("opaque-secret")).status()).isEqualTo(401);
        assertThat(log).contains("BadJwtException").doesNotContain("opaque-secret");
    }
}
