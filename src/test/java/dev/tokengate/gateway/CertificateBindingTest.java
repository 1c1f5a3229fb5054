package dev.tokengate.gateway;

import static dev.tokengate.testing.Http.bearer;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.SelfSigned;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.mock.env.MockEnvironment;
import tools.jackson.databind.JsonNode;

/** RFC 8705 on a server with mutual TLS, which is also asked as a gateway would ask. */
class CertificateBindingTest {
    private static final String HEADER = "Client-Cert";
    private static final SelfSigned OWN = SelfSigned.create();
    private static final SelfSigned OTHER = SelfSigned.create();

    private static FakeOkta okta;
    private static TestServer server;
    private static String url;
    private static Http withOwn;
    private static Http withOther;
    private static Http withNone;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        SelfSigned site = SelfSigned.create();
        okta = FakeOkta.start();
        server = TestServer.trusting(
                okta,
                "--server.ssl.certificate=" + Files.writeString(folder.resolve("server.pem"), site.pem()),
                "--server.ssl.certificate-private-key="
                        + Files.writeString(folder.resolve("server.key"), site.keyPem()),
                "--server.ssl.trust-certificate="
                        + Files.writeString(folder.resolve("clients.pem"), OWN.pem() + OTHER.pem()),
                "--server.ssl.client-auth=want",
                "--tokengate.gateway.client-certificate-header=" + HEADER,
                "--tokengate.routes[0].path=/**",
                "--tokengate.introspection.mode=opaque",
                "--tokengate.client.id=" + FakeOkta.CLIENT_ID,
                "--tokengate.client.secret=" + FakeOkta.CLIENT_SECRET);
        url = "https://127.0.0.1:" + server.port();
        withOwn = new Http(url, site.calledBy(OWN));
        withOther = new Http(url, site.calledBy(OTHER));
        withNone = new Http(url, site.calledBy(null));
        await().atMost(Duration.ofSeconds(60))
                .until(() -> withNone.get("/actuator/health/readiness").status() == 200);
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    private static TokenBuilder bound() {
        return okta.token().claim("cnf", Map.of("x5t#S256", OWN.thumbprint()));
    }

    private static String base64(SelfSigned certificate) {
        return certificate.pem().replaceAll("-----[A-Z ]+-----|\\s", "");
    }

    private static String answer(Http.Reply reply) {
        return reply.status() == 200 ? "allowed" : reply.status() + " " + reply.reason();
    }

    private static String[] withHeader(String[] headers, String... certificates) {
        return Stream.concat(Stream.of(headers), Stream.of(certificates).flatMap(text -> Stream.of(HEADER, text)))
                .toArray(String[]::new);
    }

    private static Http.Reply asGateway(Http client, String[] headers, String... certificates) {
        return client.get("/auth/envoy/orders", withHeader(headers, certificates));
    }

    /** The first request fills the caches, which the others then use. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void everyUseNeedsTheCertificate(boolean opaque) {
        String[] token = bearer(opaque ? okta.oauth().opaqueToken(bound()) : bound().sign());
        int before = okta.oauth().introspections();

        assertThat(Stream.of(withOwn, withOther, withNone, withOwn).map(client -> answer(client.get("/api/me", token))))
                .containsExactly("allowed", "401 proof_invalid", "401 proof_required", "allowed");
        assertThat(Stream.of(base64(OWN), base64(OTHER), "", base64(OWN))
                        .map(certificate -> answer(asGateway(withNone, token, certificate))))
                .containsExactly("allowed", "401 proof_invalid", "401 proof_required", "allowed");
        assertThat(okta.oauth().introspections() - before).isEqualTo(opaque ? 1 : 0);
    }

    @Test
    void headerMayHaveAnyOfTheThreeForms() {
        String urlEncoded = URLEncoder.encode(OWN.pem(), UTF_8).replace("+", "%20");

        assertThat(List.of(":" + base64(OWN) + ":", urlEncoded, base64(OWN)))
                .map(form -> answer(asGateway(withNone, bearer(bound().sign()), form)))
                .containsOnly("allowed");
    }

    @Test
    void gatewaysOwnCertificateNeverCounts() {
        String[] token = bearer(bound().sign());

        assertThat(answer(asGateway(withOwn, token))).isEqualTo("401 proof_required");
        assertThat(answer(asGateway(withOwn, token, base64(OTHER)))).isEqualTo("401 proof_invalid");
        assertThat(answer(asGateway(withOther, token, base64(OWN)))).isEqualTo("allowed");
    }

    @Test
    void headerCountsOnlyUnderAuth() {
        String[] headers = withHeader(bearer(bound().sign()), base64(OWN));

        assertThat(answer(withNone.get("/api/me", headers))).isEqualTo("401 proof_required");
        assertThat(answer(withOther.get("/api/me", headers))).isEqualTo("401 proof_invalid");
    }

    @Test
    void badHeaderIsNamedAndMattersOnlyToABoundToken() {
        String[] token = bearer(bound().sign());
        Map<String, Http.Reply> replies = Map.of(
                "Client-Cert header is not an X.509 certificate", asGateway(withNone, token, "(null)"),
                "Client-Cert header is longer than 32 KiB", asGateway(withNone, token, "A".repeat(32 * 1024 + 1)),
                "Client-Cert more than once", asGateway(withNone, token, base64(OWN), base64(OWN)));

        replies.forEach((cause, reply) -> {
            assertThat(answer(reply)).isEqualTo("400 request_invalid");
            assertThat(reply.json().path("detail").stringValue()).contains(cause);
        });
        assertThat(answer(asGateway(withNone, bearer(okta.token().sign()), "(null)")))
                .isEqualTo("allowed");
    }

    @Test
    void malformedThumbprintMatchesNoCertificate() {
        for (Object thumbprint : List.of("", 7, List.of(OWN.thumbprint()), OWN.thumbprint() + "=")) {
            String token =
                    okta.token().claim("cnf", Map.of("x5t#S256", thumbprint)).sign();

            assertThat(answer(withOwn.get("/api/me", bearer(token)))).isEqualTo("401 proof_invalid");
        }
    }

    @Test
    void tokenThatIsBoundBothWaysNeedsBoth() throws Exception {
        ECKey key = TestKeys.ec(Curve.P_256);
        String token = okta.token()
                .claim(
                        "cnf",
                        Map.of(
                                "x5t#S256",
                                OWN.thumbprint(),
                                "jkt",
                                key.computeThumbprint().toString()))
                .sign();
        Base64URL hash = Base64URL.encode(MessageDigest.getInstance("SHA-256").digest(token.getBytes(US_ASCII)));
        Supplier<String[]> proof = () -> new String[] {
            "Authorization",
            "DPoP " + token,
            "DPoP",
            TokenBuilder.of(key)
                    .header("typ", "dpop+jwt")
                    .header("jwk", key.toPublicJWK().toJSONObject())
                    .claim("jti", UUID.randomUUID().toString())
                    .claim("iat", server.clock().instant())
                    .claim("htm", "GET")
                    .claim("htu", url + "/api/me")
                    .claim("ath", hash.toString())
                    .sign()
        };

        assertThat(Stream.of(withOwn, withOther, withNone).map(client -> answer(client.get("/api/me", proof.get()))))
                .containsExactly("allowed", "401 proof_invalid", "401 proof_required");
        assertThat(answer(withOwn.get("/api/me", bearer(token)))).isEqualTo("401 proof_required");
        assertThat(Stream.of(base64(OWN), base64(OTHER), "")
                        .map(text -> answer(withNone.get("/auth/envoy/api/me", withHeader(proof.get(), text)))))
                .containsExactly("allowed", "401 proof_invalid", "401 proof_required");
        assertThat(answer(asGateway(withNone, bearer(token), base64(OWN)))).isEqualTo("401 proof_required");
    }

    @Test
    void reportUsesTheCertificateInTheBodyAndNotTheCallersOwn() {
        String token = bound().sign();

        assertThat(report("token", token, "clientCertificate", OWN.pem())
                        .path("valid")
                        .asBoolean())
                .isTrue();
        assertThat(report("token", token, "clientCertificate", OTHER.pem())
                        .path("reason")
                        .stringValue())
                .isEqualTo("proof_invalid");
        assertThat(report("token", token).path("reason").stringValue()).isEqualTo("proof_required");
        assertThat(report("token", token, "clientCertificate", "junk")
                        .path("detail")
                        .stringValue())
                .startsWith("clientCertificate is not an X.509 certificate");
    }

    private static JsonNode report(Object... members) {
        String[] caller = bearer(okta.token().scopes("tokens:verify").sign());
        return withOwn.post("/api/tokens/verify", Json.write(Json.object(members)), caller)
                .json();
    }

    @Test
    void metadataOffersIt() {
        assertThat(withNone.get("/.well-known/oauth-protected-resource")
                        .json()
                        .path("tls_client_certificate_bound_access_tokens")
                        .asBoolean())
                .isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "true, Authorization, already has a meaning",
        "true, Client Cert, not a header's name",
        "false, Client-Cert, nothing would read it"
    })
    void unusableHeaderFailsStartup(String enabled, String header, String message) {
        MockEnvironment environment = new MockEnvironment()
                .withProperty("tokengate.gateway.enabled", enabled)
                .withProperty("tokengate.gateway.client-certificate-header", header);

        assertThatThrownBy(() -> new SettingsReader(environment).settings())
                .isInstanceOf(SettingsException.class)
                .hasMessageContainingAll("tokengate.gateway.client-certificate-header", message);
    }
}
