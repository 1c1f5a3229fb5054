package dev.tokengate.issuer;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.reload.Reloader;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.SelfSigned;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.Key;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** One server, whose files are mounted and replaced as Kubernetes does it. Each test rotates a file of its own. */
@ExtendWith(OutputCaptureExtension.class)
class RotationTest {
    private static final String ADFS = "http://adfs.example.com/adfs/services/trust";
    private static final RSAKey SIGNING = TestKeys.rsa();
    private static final RSAKey DECRYPTION = TestKeys.rsa();
    private static final SelfSigned CA = SelfSigned.create();
    private static final Map<String, String> FILES = new HashMap<>();
    private static final List<String> SENT_TO_CLUSTER = new CopyOnWriteArrayList<>();

    @TempDir
    static Path mount;

    private static FakeOkta okta;
    private static LoopbackServer cluster;
    private static TestServer server;

    @BeforeAll
    static void start() throws Exception {
        okta = FakeOkta.start();
        cluster = new LoopbackServer(null, request -> {
            SENT_TO_CLUSTER.add(request.header("Authorization"));
            return Response.json(
                    200,
                    Map.of(
                            "issuer", cluster.url(),
                            "jwks_uri", cluster.url() + "/keys",
                            "keys", List.of(SIGNING.toPublicJWK().toJSONObject())));
        });
        FILES.put("public.pem", pem("PUBLIC KEY", SIGNING.toPublicKey()));
        FILES.put("private.pem", pem("PRIVATE KEY", DECRYPTION.toPrivateKey()));
        FILES.put("ca.pem", CA.pem());
        FILES.put("client-secret", FakeOkta.CLIENT_SECRET);
        FILES.put("tokengate.hooks.okta.secret", "the-first-hook-secret");
        FILES.put("token", "first-token\n");
        swap();
        for (String name : FILES.keySet()) {
            Files.createSymbolicLink(mount.resolve(name), Path.of("..data", name));
        }
        server = TestServer.trusting(
                        okta,
                        "--spring.config.import=configtree:" + mount + "/",
                        "CLIENT_ID=" + FakeOkta.CLIENT_ID,
                        "CLIENT_SECRET_FILE=" + mount.resolve("client-secret"),
                        "--tokengate.introspection.mode=opaque",
                        "--tokengate.issuer.decryption-key-locations=" + mount.resolve("private.pem"),
                        "--tokengate.extra-issuers[0].issuer-uri=" + ADFS,
                        "--tokengate.extra-issuers[0].public-key-location=" + mount.resolve("public.pem"),
                        "--tokengate.extra-issuers[1].issuer-uri=" + cluster.url(),
                        "--tokengate.extra-issuers[1].bearer-token-file=" + mount.resolve("token"),
                        "--tokengate.http.ssl-bundle=corp",
                        "--spring.ssl.bundle.pem.corp.reload-on-update=true",
                        "--spring.ssl.bundle.pem.corp.truststore.certificate=" + mount.resolve("ca.pem"))
                .awaitReady();
    }

    @AfterAll
    static void stop() {
        server.close();
        cluster.close();
        okta.close();
    }

    @Test
    void aKeyFileHoldsBothKeysAndAWithdrawnOneEndsItsCachedTokens(CapturedOutput log) throws Exception {
        String setting = "tokengate.extra-issuers[0].public-key-location";
        RSAKey next = TestKeys.rsa();
        String nextPem = pem("PUBLIC KEY", next.toPublicKey());
        String old = okta.token().claim("iss", ADFS).key(SIGNING).sign();
        String fresh = okta.token().claim("iss", ADFS).key(next).sign();
        assertThat(statusesOf(old, fresh)).containsExactly(200, 401);

        String both = FILES.get("public.pem") + nextPem;
        publish("public.pem", both);
        assertThat(statusesOf(old, fresh)).containsExactly(200, 200);

        for (String invalid : List.of("", both.substring(0, both.length() - 100))) {
            publish("public.pem", invalid);
            assertThat(statusesOf(old, fresh)).containsExactly(200, 200);
            assertFailing(setting, true);
        }
        assertThat(log.getAll()).contains("Cannot reload " + setting, "is empty", "cut short");

        publish("public.pem", nextPem);
        assertThat(statusesOf(old, fresh)).containsExactly(401, 200);
        assertFailing(setting, false);
    }

    @Test
    void aDecryptionKeyFileDoesTheSame() throws Exception {
        RSAKey next = TestKeys.rsa();
        String nextPem = pem("PRIVATE KEY", next.toPrivateKey());
        String old = TestKeys.encrypt(okta.token().sign(), DECRYPTION);
        String fresh = TestKeys.encrypt(okta.token().sign(), next);
        assertThat(statusesOf(old, fresh)).containsExactly(200, 401);

        publish("private.pem", FILES.get("private.pem") + nextPem);
        assertThat(statusesOf(old, fresh)).containsExactly(200, 200);

        publish("private.pem", nextPem);
        assertThat(statusesOf(old, fresh)).containsExactly(401, 200);
    }

    @Test
    void aNewCaIsTrustedAndAWithdrawnOneLosesItsOpenConnections() throws Exception {
        SelfSigned next = SelfSigned.create();
        try (LoopbackServer old = new LoopbackServer(CA.context(), request -> Response.empty(200));
                LoopbackServer fresh = new LoopbackServer(next.context(), request -> Response.empty(200))) {
            assertThat(List.of(isTrusted(old), isTrusted(fresh))).containsExactly(true, false);

            publish("ca.pem", CA.pem() + next.pem());
            assertThat(List.of(isTrusted(old), isTrusted(fresh))).containsExactly(true, true);

            for (String invalid : List.of("", CA.pem() + next.pem().substring(0, 100))) {
                publish("ca.pem", invalid);
                assertThat(List.of(isTrusted(old), isTrusted(fresh))).containsExactly(true, true);
                assertFailing("tokengate.http.ssl-bundle", true);
            }

            publish("ca.pem", next.pem());
            assertThat(List.of(isTrusted(old), isTrusted(fresh))).containsExactly(false, true);
        }
    }

    @Test
    void theClientSecretFollowsItsFileVariable(CapturedOutput log) throws Exception {
        assertThat(statusesOf(okta.oauth().opaqueToken(okta.token()))).containsExactly(200);
        okta.oauth().register(FakeOkta.CLIENT_ID, "the-second-client-secret");
        assertThat(statusesOf(okta.oauth().opaqueToken(okta.token()))).containsExactly(503);

        publish("client-secret", "the-second-client-secret\r\n");

        assertThat(statusesOf(okta.oauth().opaqueToken(okta.token()))).containsExactly(200);
        assertThat(log.getAll()).contains("Reloaded tokengate.client.secret").doesNotContain("second-client-secret");
    }

    @Test
    void theHookSecretFollowsItsConfigTree() throws Exception {
        String setting = "tokengate.hooks.okta.secret";
        assertThat(hookStatus("the-first-hook-secret")).isEqualTo(200);

        publish(setting, "the-second-hook-secret");
        assertThat(hookStatus("the-first-hook-secret")).isEqualTo(401);
        assertThat(hookStatus("the-second-hook-secret")).isEqualTo(200);

        for (String invalid : List.of(" \n", "two\nlines")) {
            publish(setting, invalid);
            assertThat(hookStatus("the-second-hook-secret")).isEqualTo(200);
            assertFailing(setting, true);
        }
    }

    @Test
    void theBearerTokenFollowsItsFile() throws Exception {
        String token = okta.token().claim("iss", cluster.url()).key(SIGNING).sign();
        assertThat(statusesOf(token)).containsExactly(200);
        assertThat(SENT_TO_CLUSTER).containsExactly("Bearer first-token", "Bearer first-token");

        publish("token", "second-token");
        server.me(okta.token()
                .claim("iss", cluster.url())
                .header("kid", "unknown")
                .sign());

        assertThat(SENT_TO_CLUSTER).last().isEqualTo("Bearer second-token");
    }

    private static List<Integer> statusesOf(String... tokens) {
        return List.of(tokens).stream().map(token -> server.me(token).status()).toList();
    }

    private static boolean isTrusted(LoopbackServer issuer) {
        try {
            return server.bean(IssuerClient.class).get(URI.create(issuer.url())).status() == 200;
        } catch (IssuerException e) {
            assertThat(e).hasMessageContaining("TLS handshake");
            return false;
        }
    }

    private static int hookStatus(String secret) {
        return server.http()
                .get("/hooks/okta/events", "Authorization", secret, "X-Okta-Verification-Challenge", "x")
                .status();
    }

    private static void assertFailing(String setting, boolean failing) {
        Http.Reply health = server.http().get("/actuator/health/readiness");
        assertThat(health.status()).isEqualTo(200);
        assertThat(health.json()
                        .at("/components/fileReload/details/" + setting + "/reloadFailing")
                        .toString())
                .isEqualTo(String.valueOf(failing));
        assertThat(server.http()
                        .get(
                                "/actuator/prometheus",
                                bearer(okta.token().scopes("metrics:read").sign()))
                        .body())
                .contains("tokengate_files_reload_failing{setting=\"" + setting + "\"} " + (failing ? "1.0" : "0.0"));
    }

    /** Polls twice itself, so that no test waits for the timer. */
    private static void publish(String name, String content) throws IOException {
        FILES.put(name, content);
        swap();
        server.bean(Reloader.class).poll();
        server.bean(Reloader.class).poll();
    }

    private static void swap() throws IOException {
        Path version = Files.createTempDirectory(mount, "..version");
        for (Map.Entry<String, String> file : FILES.entrySet()) {
            Files.writeString(version.resolve(file.getKey()), file.getValue());
        }
        Path link = Files.createSymbolicLink(mount.resolve("..data_tmp"), version.getFileName());
        Files.move(link, mount.resolve("..data"), StandardCopyOption.ATOMIC_MOVE);
    }

    private static String pem(String label, Key key) {
        return "-----BEGIN " + label + "-----\n" + Base64.getMimeEncoder().encodeToString(key.getEncoded())
                + "\n-----END " + label + "-----\n";
    }
}
