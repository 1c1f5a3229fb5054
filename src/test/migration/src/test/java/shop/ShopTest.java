package shop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpServer;
import java.net.CookieManager;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

/** Really signed tokens on a real port, and nothing that knows whose decoder checks them. */
@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT, properties = "server.address=127.0.0.1")
class ShopTest {
    private static final Instant EXPIRY = Instant.now().plusSeconds(3600);
    private static HttpServer issuer;
    private static RSAKey key;

    private final HttpClient browser =
            HttpClient.newBuilder().cookieHandler(new CookieManager()).build();

    @LocalServerPort
    int port;

    @BeforeAll
    static void startIssuer() throws Exception {
        key = new RSAKeyGenerator(2048).keyID("one").generate();
        issuer = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        publish(
                "/shop/.well-known/openid-configuration",
                "{\"issuer\":\"%1$s\",\"jwks_uri\":\"%1$s/keys\"}".formatted(issuerUri()));
        publish("/shop/keys", new JWKSet(key).toString());
        issuer.start();
    }

    @AfterAll
    static void stopIssuer() {
        issuer.stop(0);
    }

    @DynamicPropertySource
    static void trustIssuer(DynamicPropertyRegistry settings) {
        settings.add("spring.security.oauth2.resourceserver.jwt.issuer-uri", ShopTest::issuerUri);
    }

    @Test
    void theConverterNamesTheCallerAndGivesRoles() throws Exception {
        assertThat(call("GET", "/api/name", claims()).body()).isEqualTo("ada@example.com");
        assertThat(call("GET", "/api/admin", withRole("admin")).statusCode()).isEqualTo(200);
        assertRefused(call("GET", "/api/admin", withRole("cashier")), 403, "insufficient_scope");
    }

    @Test
    void claimsHaveSpringsTypes() throws Exception {
        assertThat(call("GET", "/api/claims", claims()).body())
                .isEqualTo("ada [api://shop] " + EXPIRY.getEpochSecond());
    }

    @Test
    void theValidatorAndTheUsualChecksRefuse() throws Exception {
        for (JWTClaimsSet.Builder bad : List.of(
                claims().claim("tenant", "other"),
                claims().audience("api://other"),
                claims().issuer(issuerUri() + "2"),
                claims().expirationTime(Date.from(Instant.now().minusSeconds(600))))) {
            assertRefused(call("GET", "/api/name", bad), 401, "invalid_token");
        }
        assertRefused(send(to("/api/name")), 401, "Bearer");
    }

    @Test
    void anOpenRouteStillKnowsACallerWhoSendsAToken() throws Exception {
        assertThat(send(to("/api/catalog")).body()).isEqualTo("for everyone");
        assertThat(call("GET", "/api/catalog", claims()).body()).isEqualTo("for ada@example.com");
    }

    @Test
    void methodSecurityGuardsAnAsynchronousPost() throws Exception {
        assertThat(call("POST", "/api/refunds", withRole("cashier")).body()).isEqualTo("refunded");
        assertRefused(call("POST", "/api/refunds", claims()), 403, "insufficient_scope");
    }

    @Test
    void otherErrorsAndUnknownRoutesAreBoots() throws Exception {
        assertThat(call("GET", "/api/sold-out", claims()).body()).contains("\"error\":\"Gone\"", "\"timestamp\"");
        assertThat(call("GET", "/api/me", claims()).statusCode()).isEqualTo(404);
    }

    @Test
    void theLoginChainIgnoresTokensAndKeepsASession() throws Exception {
        HttpResponse<String> stranger = call("GET", "/account", claims());
        assertThat(stranger.statusCode()).isEqualTo(302);
        assertThat(stranger.headers().firstValue("Location").orElseThrow()).contains("/login");

        String csrf = send(to("/login")).body().replaceFirst("(?s).*name=\"_csrf\"[^>]*value=\"([^\"]+)\".*", "$1");
        send(to("/login")
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString("username=clerk&password=test-password&_csrf=" + csrf)));
        assertThat(send(to("/account")).body()).isEqualTo("clerk");
        assertRefused(send(to("/api/name")), 401, "Bearer");
    }

    private static void assertRefused(HttpResponse<String> reply, int status, String challenge) {
        assertThat(reply.statusCode()).isEqualTo(status);
        assertThat(reply.headers().firstValue("WWW-Authenticate").orElse("")).contains(challenge);
    }

    private static JWTClaimsSet.Builder claims() {
        return new JWTClaimsSet.Builder()
                .issuer(issuerUri())
                .audience("api://shop")
                .subject("ada")
                .expirationTime(Date.from(EXPIRY))
                .claim("email", "ada@example.com")
                .claim("tenant", "acme");
    }

    private static JWTClaimsSet.Builder withRole(String role) {
        return claims().claim("roles", List.of(role));
    }

    private HttpResponse<String> call(String method, String path, JWTClaimsSet.Builder claims) throws Exception {
        return send(to(path).method(method, HttpRequest.BodyPublishers.noBody())
                .header("Authorization", "Bearer " + sign(claims)));
    }

    private static String sign(JWTClaimsSet.Builder claims) throws JOSEException {
        JWSHeader header =
                new JWSHeader.Builder(JWSAlgorithm.RS256).keyID(key.getKeyID()).build();
        SignedJWT token = new SignedJWT(header, claims.build());
        token.sign(new RSASSASigner(key));
        return token.serialize();
    }

    private HttpRequest.Builder to(String path) {
        return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path));
    }

    private HttpResponse<String> send(HttpRequest.Builder request) throws Exception {
        return browser.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    private static String issuerUri() {
        return "http://127.0.0.1:" + issuer.getAddress().getPort() + "/shop";
    }

    private static void publish(String path, String json) {
        issuer.createContext(path, exchange -> {
            exchange.getResponseHeaders().set("Content-Type", "application/json");
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(json.getBytes(UTF_8));
            exchange.close();
        });
    }
}
