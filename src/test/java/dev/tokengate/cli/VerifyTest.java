package dev.tokengate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.JWK;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.SelfSigned;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/** {@code verify} on the server's settings. */
class VerifyTest {
    private static final FakeOkta okta = FakeOkta.start();

    @TempDir
    Path folder;

    private Tool tool;

    @BeforeEach
    void newTool() {
        okta.fault(FakeOkta.Fault.NONE);
        tool = new Tool(folder).env("ISSUER", okta.issuer());
    }

    @AfterAll
    static void stop() {
        okta.close();
    }

    @Test
    void theReportIsTheServersExceptForRevocation() {
        List<String> tokens = List.of(
                okta.token().sign(),
                okta.token().claim("aud", "other").sign(),
                okta.token().header("kid", "unknown").sign(),
                okta.token().claim("iss", okta.orgIssuer()).sign(),
                okta.token().without("exp").sign(),
                okta.token().unsigned(),
                okta.idToken().sign(),
                "opaque");
        String local = tool.run("sign").line();
        tool.env("SPRING_PROFILES_ACTIVE", "local");
        String[] settings = {"--spring.profiles.active=local", "--tokengate.data-dir=" + folder.resolve("data")};
        try (TestServer server = TestServer.trusting(okta, settings).awaitReady()) {
            assertThat(server.http().get("/api/issuers", Http.bearer(local)).status())
                    .as("a secret that sign generated")
                    .isEqualTo(200);
            String[] caller = Http.bearer(okta.token().scopes("tokens:verify").sign());
            for (String token : tokens) {
                JsonNode served = server.http()
                        .post("/api/tokens/verify", Json.write(Map.of("token", token)), caller)
                        .json();
                JsonNode printed = tool.run("verify", "--json", token)
                        .exits(served.get("valid").asBoolean() ? 0 : 1)
                        .json();
                assertThat(withoutRevocation(printed)).isEqualTo(withoutRevocation(served));
            }
        }
        tool.run("verify", tokens.get(0)).checks("skipped revocation");
    }

    @Test
    void settingsComeFromEverySourceInTheServersOrder() {
        String token = okta.token().claim("aud", "shop").sign();
        String key = "spring.security.oauth2.resourceserver.jwt.audiences";
        tool.run("verify", token).exits(1).checks("failed audience");
        tool.file("application.yml", key + ": shop").run("verify", token).exits(0);
        tool.file(".env", "OKTA_OAUTH2_AUDIENCE=other").run("verify", token).exits(1);
        tool.env("OKTA_OAUTH2_AUDIENCE", "shop").run("verify", token).exits(0);
        tool.env("SPRING_APPLICATION_JSON", Json.write(Map.of(key, "other")))
                .run("verify", token)
                .exits(1);
        tool.run("verify", "--" + key + "=shop", token).exits(0);
        tool.run("verify", "--audience", "shop", token).exits(0);
    }

    @Test
    void badSettingsAreNamed() {
        String token = okta.token().sign();
        tool.run("verify", "--tokengate.clock-skew=1h", token).fails(2, "clock-skew", "10 min");
        tool.run("verify", "--issuer", "issuer.test", token).fails(2, "--issuer", "https");
        tool.file("application.yml", "a: [").run("verify", token).fails(2, "application.yml");
    }

    @Test
    void theClientIsShownAndCanBeDemanded() {
        String token = okta.clientToken().sign();
        tool.env("CLIENT_ID", "another").run("verify", token).exits(0).shows("not CLIENT_ID");
        tool.run("verify", "--client-id", "another", token).exits(1).checks("failed client");
        tool.run("verify", "--client-id", FakeOkta.CLIENT_ID, token).exits(0);
        tool.env("TOKENGATE_ALLOWED_CLIENTS", "another")
                .run("verify", token)
                .exits(1)
                .shows("client_not_allowed");
    }

    @Test
    void scopesAreOneMoreLine() {
        String token = okta.token().sign();
        tool.run("verify", "--scope", "orders:read", token).exits(0).checks("passed scope");
        tool.run("verify", "--scope", "orders:read orders:write", token)
                .exits(1)
                .shows("lacks orders:write", "scope_missing");
        tool.run("verify", "--scope", "x", okta.token().claim("aud", "x").sign())
                .exits(1)
                .shows("REFUSED: audience_mismatch");
        tool.run("verify", "--scope", "", token).fails(2, "empty");
    }

    @Test
    void aBoundTokenNeedsItsKey() throws JOSEException {
        JWK key = TestKeys.ec(Curve.P_256);
        tool.file("key", key.toPublicJWK().toJSONString())
                .file("other", TestKeys.ec(Curve.P_256).toJSONString());
        String bound = okta.token()
                .claim("cnf", Map.of("jkt", key.computeThumbprint().toString()))
                .sign();
        tool.run("verify", bound).exits(1).shows("proof_required", "--dpop-key");
        tool.run("verify", "--dpop-key", "key", bound).exits(0).checks("passed binding", "passed dpop_key");
        tool.run("verify", "--dpop-key", "other", bound).exits(1).shows("proof_invalid");
        tool.run("verify", "--dpop-key", "key", okta.token().sign()).exits(1).shows("not bound");
    }

    @Test
    void aCertificateBoundTokenNeedsItsCertificate() {
        SelfSigned own = SelfSigned.create();
        tool.file("own", "\uFEFF" + (own.keyPem() + own.pem()).replace("\n", "\r\n"))
                .file("key", own.keyPem())
                .file("other", SelfSigned.create().pem());
        String bound =
                okta.token().claim("cnf", Map.of("x5t#S256", own.thumbprint())).sign();

        tool.run("verify", bound).exits(1).shows("proof_required", "--client-cert");
        tool.run("verify", "--client-cert", "own", bound).exits(0).checks("passed binding");
        tool.run("verify", "--client-cert", "other", bound).exits(1).shows("proof_invalid", own.thumbprint());
        tool.run("verify", "--client-cert", "key", bound).fails(2, "key is not an X.509 certificate");
        assertThat(tool.run("verify", "--client-cert", "own", okta.token().sign())
                        .exits(0)
                        .err())
                .contains("not bound to a certificate");
    }

    @Test
    void anOutageIsNoRefusal() {
        String token = okta.token().sign();
        tool.run("verify", "--jwks-url", okta.keysUrl(), token).exits(0).checks("skipped issuer");
        okta.fault(FakeOkta.Fault.SERVER_ERROR);
        tool.run("verify", token).exits(3).shows("NOT CHECKED: issuer_unavailable", "HTTP 500");
        tool.run("verify", "--jwks-url", okta.keysUrl(), token).fails(3, "HTTP 500");
    }

    @Test
    void issuerIsAskedWhereTheServerWouldAsk() {
        String token = okta.token().sign();
        okta.oauth().revoke(token);
        tool.client(okta.issuer(), FakeOkta.CLIENT_ID, FakeOkta.CLIENT_SECRET)
                .env("TOKENGATE_INTROSPECTION_MODE", "opaque");
        assertThat(tool.run("verify", token).exits(0).out()).doesNotContain("introspection");
        tool.run("verify", okta.oauth().opaqueToken(okta.token()))
                .exits(0)
                .checks("passed introspection")
                .shows(FakeOkta.SUBJECT);
        tool.env("TOKENGATE_INTROSPECTION_MODE", "always")
                .run("verify", token)
                .exits(1)
                .checks("failed introspection");

        try (FakeOkta other = FakeOkta.start()) {
            tool.run("verify", "--issuer", other.issuer(), other.token().sign()).exits(0);
            assertThat(other.oauth().introspections()).isZero();
        }
    }

    @Test
    void anIssuerMayBeNamedInsteadOfSet() {
        new Tool(folder)
                .run("verify", "--issuer", okta.issuer(), okta.token().sign())
                .exits(0)
                .checks("passed issuer");
    }

    @Test
    void verifyingNeverCreatesASecret() {
        new Tool(folder).run("verify", Tool.FIXED_TOKEN).fails(2, "no issuer or local secret");
        new Tool(folder).run("verify", "--alg", "RS256", Tool.FIXED_TOKEN).fails(2, "options rule out local tokens");
        tool.run("verify", "--spring.profiles.active=local", Tool.FIXED_TOKEN).exits(1);
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aLocalTokenIsMarkedAndCannotSpeakForAnIssuer() {
        tool.run("verify", tool.run("sign").line()).exits(0).shows("Only a server in the profile local");
        tool.run("verify", tool.run("sign", "--iss", okta.issuer()).line())
                .exits(1)
                .checks("failed algorithm");
        String bare =
                tool.run("sign", "--payload", "{\"exp\":4102444800,\"iat\":1}").line();
        tool.run("verify", bare).exits(0);
        tool.run("verify", "--issuer", okta.issuer(), bare).exits(1);
        tool.run("verify", "--alg", "RS256", bare).exits(1);
        tool.run("verify", "--id-token", "--client-id", "app", bare).exits(1);
    }

    @Test
    void aBadLocalSecretDoesNotTouchAnIssuersToken() {
        tool.env("SECRET", "short").run("verify", okta.token().sign()).exits(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1593828000", "2020-07-04T02:00:00Z", "2020-07-04 04:00+02:00", "2020-07-04"})
    void aTokenCanBeCheckedAtAnotherTime(String time) {
        tool.env("SECRET", Tool.SECRET)
                .run("verify", Tool.FIXED_TOKEN)
                .exits(1)
                .shows("\"alg\": \"HS256\"", "\"role\": \"admin\"")
                .checks("passed signature", "failed expiry");
        tool.env("SECRET", Tool.SECRET)
                .run("verify", "--at", time, Tool.FIXED_TOKEN)
                .exits(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1593828000000", "2020-07-04T02:00:00", "04/07/2020"})
    void anAmbiguousTimeIsRefused(String time) {
        tool.run("verify", "--at", time, Tool.FIXED_TOKEN).fails(2, "ISO 8601");
    }

    @Test
    void eachClaimOfAnIdTokenIsChecked() {
        tool.run("verify", "--id-token", okta.idToken().sign()).fails(2, "CLIENT_ID");
        tool.env("CLIENT_ID", FakeOkta.CLIENT_ID)
                .run("verify", "--nonce", "n", okta.idToken().sign())
                .fails(2, "--id-token");
        Map<TokenBuilder, String> wrong = Map.of(
                idToken().claim("iss", okta.orgIssuer()), "issuer",
                idToken().claim("aud", "other"), "audience",
                idToken().claim("azp", "other"), "client",
                idToken().claim("aud", List.of(FakeOkta.CLIENT_ID, "other")), "client",
                idToken().without("iat"), "not_before",
                idToken().claim("exp", 1), "expiry",
                idToken().claim("nonce", "m"), "nonce",
                idToken().without("nonce"), "nonce",
                okta.token(), "audience");
        wrong.forEach((token, check) -> tool.run("verify", "--id-token", "--nonce", "n", token.sign())
                .exits(1)
                .checks("failed " + check));
        String reply = Json.write(Map.of(
                "access_token", okta.token().sign(), "id_token", idToken().sign()));
        tool.run("verify", "--id-token", "--nonce", "n", reply).exits(0).checks("passed audience", "passed nonce");
    }

    private static TokenBuilder idToken() {
        return okta.idToken().claim("nonce", "n");
    }

    private static JsonNode withoutRevocation(JsonNode report) {
        ((ArrayNode) report.get("checks"))
                .removeIf(line -> line.get("name").asString().equals("revocation"));
        return report;
    }
}
