package dev.tokengate.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Other tests trust the fake to refuse what Okta refuses. */
class FakeOAuthTest {
    private static final String[] BASIC = Http.basic(FakeOkta.CLIENT_ID, FakeOkta.CLIENT_SECRET);
    private static final Map<String, String> GRANT = Map.of("grant_type", "client_credentials", "scope", "orders:read");

    private final FakeOkta okta = FakeOkta.start();
    private final Http http = new Http(okta.issuer() + "/v1");
    private final ECKey key = TestKeys.ec(Curve.P_256);

    @AfterEach
    void close() {
        okta.close();
    }

    @Test
    void aClientTokenIsActiveUntilRevoked() {
        String token = text(http.form("/token", GRANT, BASIC), "access_token");
        assertThat(introspect(token).path("scope").asString()).isEqualTo("orders:read");

        http.form("/revoke", Map.of("token", token), BASIC);

        assertThat(introspect(token)).hasToString("{\"active\":false}");
        assertThat(okta.oauth().introspections()).isEqualTo(2);
    }

    @Test
    void errorsComeInBothShapes() {
        assertThat(text(http.form("/token", GRANT, Http.basic(FakeOkta.CLIENT_ID, "x")), "error"))
                .isEqualTo("invalid_client");
        assertThat(text(http.form("/token", GRANT, Http.basic("nobody", "x")), "errorCode"))
                .isEqualTo("invalid_client");
        okta.oauth().rateLimit(Duration.ofMinutes(1), true);
        Http.Reply limited = http.form("/token", GRANT, BASIC);
        assertThat(limited.status()).isEqualTo(429);
        assertThat(Long.parseLong(limited.header("X-Rate-Limit-Reset")))
                .isGreaterThan(Instant.now().getEpochSecond());
    }

    @Test
    void anAssertionWorksOnce() {
        okta.oauth().register("service", null).key(key);
        Map<String, String> form = new HashMap<>(GRANT);
        form.put("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer");
        form.put(
                "client_assertion",
                TokenBuilder.of(key)
                        .claim("iss", "service")
                        .claim("sub", "service")
                        .claim("aud", okta.issuer() + "/v1/token")
                        .claim("jti", "1")
                        .claim("exp", Instant.now().plusSeconds(300))
                        .sign());

        assertThat(http.form("/token", form).status()).isEqualTo(200);
        assertThat(http.form("/token", form).status()).isEqualTo(401);
    }

    @Test
    void dpopNeedsAProofAndThenANonce() {
        okta.oauth().app().requireDpop(true);
        Map<String, String> form = new HashMap<>(GRANT);
        form.putAll(Map.of("client_id", FakeOkta.CLIENT_ID, "client_secret", FakeOkta.CLIENT_SECRET));
        TokenBuilder proof = TokenBuilder.of(key)
                .header("typ", "dpop+jwt")
                .header("jwk", key.toPublicJWK().toJSONObject())
                .claim("htm", "POST")
                .claim("htu", okta.issuer() + "/v1/token")
                .claim("iat", Instant.now())
                .claim("jti", "1");

        assertThat(text(http.form("/token", form), "error")).isEqualTo("invalid_dpop_proof");
        proof.claim("nonce", http.form("/token", form, "DPoP", proof.sign()).header("dpop-nonce"));
        assertThat(text(http.form("/token", form, "DPoP", proof.sign()), "token_type"))
                .isEqualTo("DPoP");
        assertThat(text(http.form("/token", form, "DPoP", proof.sign()), "error"))
                .isEqualTo("invalid_dpop_proof");
    }

    @Test
    void reusingARefreshTokenEndsItsSuccessors() {
        Map<String, String> form = Map.of(
                "grant_type", "refresh_token", "refresh_token", okta.oauth().refreshToken("orders:read"));
        Http.Reply first = http.form("/token", form, BASIC);
        assertThat(introspect(text(first, "refresh_token")).propertyNames())
                .contains("token_type")
                .doesNotContain("aud", "iss");

        assertThat(text(http.form("/token", form, BASIC), "error")).isEqualTo("invalid_grant");
        assertThat(active(text(first, "refresh_token"))).isFalse();
        assertThat(active(text(first, "access_token"))).isFalse();
    }

    @Test
    void aDeviceWaitsForItsUser() {
        okta.oauth().register("tv", null);
        okta.oauth().deviceInterval(60);
        Http.Reply begun = http.form("/device/authorize", Map.of("client_id", "tv", "scope", "openid offline_access"));
        Map<String, String> poll = Map.of(
                "client_id", "tv", "grant_type", OktaMetadata.DEVICE_GRANT, "device_code", text(begun, "device_code"));

        assertThat(text(http.form("/token", poll), "error")).isEqualTo("authorization_pending");
        assertThat(text(http.form("/token", poll), "error")).isEqualTo("slow_down");
        okta.oauth().approveDevice(text(begun, "user_code"));
        assertThat(http.form("/token", poll).json().propertyNames())
                .contains("access_token", "id_token", "refresh_token");
        assertThat(text(http.form("/token", poll), "error")).isEqualTo("invalid_grant");
    }

    @Test
    void aTokenIsActiveOnlyAtTheServerThatIssuedIt() {
        String orgToken = okta.orgToken().sign();
        Http.Reply atOrg = new Http(okta.orgIssuer()).form("/oauth2/v1/introspect", Map.of("token", orgToken), BASIC);

        assertThat(atOrg.json().path("active").asBoolean()).isTrue();
        assertThat(active(orgToken)).isFalse();
        assertThat(active(okta.oauth().opaqueToken(okta.token()))).isTrue();
        assertThat(active(okta.token().key(key).sign())).isFalse();
        assertThat(active(okta.token().claim("exp", 1).sign())).isFalse();
    }

    private JsonNode introspect(String token) {
        return http.form("/introspect", Map.of("token", token), BASIC).json();
    }

    private boolean active(String token) {
        return introspect(token).get("active").asBoolean();
    }

    private static String text(Http.Reply reply, String member) {
        assertThat(reply.json().has(member)).as("%s in %s", member, reply).isTrue();
        return reply.json().get(member).asString();
    }
}
