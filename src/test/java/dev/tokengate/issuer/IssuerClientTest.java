package dev.tokengate.issuer;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.SelfSigned;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.lang.ref.Reference;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.mock.env.MockEnvironment;

class IssuerClientTest {
    private static IssuerClient client(Map<String, Object> properties) {
        MockEnvironment environment = new MockEnvironment();
        properties.forEach(environment::setProperty);
        SettingsReader reader = new SettingsReader(environment);
        Settings settings = reader.settings();
        return new IssuerClient(settings.http(), reader.trust(settings).sslBundle());
    }

    @Test
    void trustsAPrivateCaOnlyThroughTheBundle(@TempDir Path folder) throws Exception {
        SelfSigned tls = SelfSigned.create();
        Path ca = Files.writeString(folder.resolve("ca.pem"), tls.pem());
        try (FakeOkta okta = FakeOkta.startTls(tls.context())) {
            URI keys = URI.create(okta.keysUrl());
            IssuerClient trusting = client(Map.of(
                    "tokengate.http.ssl-bundle",
                    "corp",
                    "spring.ssl.bundle.pem.corp.truststore.certificate",
                    ca.toString()));

            assertThat(trusting.get(keys).document()).containsKey("keys");
            assertThatThrownBy(() -> client(Map.of()).get(keys)).hasMessageContaining("tokengate.http.ssl-bundle");
        }
    }

    @Test
    void goesThroughTheProxyWithItsPasswordUnlessExempt() throws Exception {
        List<Request> seen = new CopyOnWriteArrayList<>();
        try (FakeOkta okta = FakeOkta.start();
                LoopbackServer proxy = new LoopbackServer(null, request -> {
                    seen.add(request);
                    return Response.json(200, Map.of("from", "proxy"));
                })) {
            URI keys = URI.create(okta.keysUrl());
            String url = proxy.url().replace("//", "//ann:p%40ss@");

            assertThat(client(Map.of("tokengate.http.proxy", url)).get(keys).document())
                    .containsEntry("from", "proxy");
            assertThat(seen.get(0).target()).isEqualTo(keys);
            assertThat(seen.get(0).header("Proxy-Authorization")).isEqualTo(Http.basic("ann", "p@ss")[1]);

            client(Map.of("tokengate.http.proxy", url, "tokengate.http.no-proxy", ".corp, 127.0.0.1"))
                    .get(keys);
            client(Map.of("tokengate.http.https-proxy", url)).get(keys);
            assertThat(okta.keyFetches()).isEqualTo(2);
        }
    }

    @Test
    void followsTheJvmsFlagsWhereNoProxyOfOursIsSet() throws Exception {
        List<Request> seen = new CopyOnWriteArrayList<>();
        try (FakeOkta okta = FakeOkta.start();
                LoopbackServer proxy = new LoopbackServer(null, request -> {
                    seen.add(request);
                    return Response.json(200, Map.of("from", "proxy"));
                })) {
            URI keys = URI.create(okta.keysUrl());
            // An empty nonProxyHosts lifts the JVM's exemption of loopback.
            Map<String, String> flags = Map.of(
                    "http.proxyHost",
                    "127.0.0.1",
                    "http.proxyPort",
                    "" + URI.create(proxy.url()).getPort(),
                    "http.nonProxyHosts",
                    "",
                    "http.proxyUser",
                    "ann",
                    "http.proxyPassword",
                    "p@s s");
            flags.forEach(System::setProperty);
            try {
                assertThat(client(Map.of()).get(keys).document()).containsEntry("from", "proxy");
                assertThat(seen.get(0).header("Proxy-Authorization")).isEqualTo(Http.basic("ann", "p@s s")[1]);
                assertThat(client(Map.of("tokengate.http.no-proxy", "*"))
                                .get(keys)
                                .document())
                        .containsKey("keys");
                System.setProperty("http.nonProxyHosts", "127.*");
                assertThat(client(Map.of()).get(keys).document()).containsKey("keys");
            } finally {
                flags.keySet().forEach(System::clearProperty);
            }
        }
    }

    @Test
    void tunnelsHttpsThroughTheProxy() throws Exception {
        try (ServerSocket proxy = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            CompletableFuture<String> firstLine = CompletableFuture.supplyAsync(() -> {
                try (Socket socket = proxy.accept()) {
                    return new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII)).readLine();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
            int port = Ports.free();
            IssuerClient client = client(Map.of("tokengate.http.https-proxy", "127.0.0.1:" + proxy.getLocalPort()));

            assertThatThrownBy(() -> client.get(URI.create("https://127.0.0.1:" + port + "/keys")))
                    .isInstanceOf(IssuerException.class);
            assertThat(firstLine.get(30, TimeUnit.SECONDS)).isEqualTo("CONNECT 127.0.0.1:" + port + " HTTP/1.1");
        }
    }

    @Test
    void onlyAProxyWithAPasswordClearsTheJvmsSafeguard() {
        String safeguard = "jdk.http.auth.tunneling.disabledSchemes";
        System.clearProperty(safeguard);
        try {
            client(Map.of());
            client(Map.of("tokengate.http.proxy", "127.0.0.1:3128"));
            assertThat(System.getProperty(safeguard)).isNull();

            client(Map.of("tokengate.http.https-proxy", "ann:secret@127.0.0.1:3128"));
            assertThat(System.getProperty(safeguard)).isEmpty();

            System.setProperty(safeguard, "Basic");
            client(Map.of("tokengate.http.proxy", "ann:secret@127.0.0.1:3128"));
            assertThat(System.getProperty(safeguard))
                    .as("the operator's own choice")
                    .isEqualTo("Basic");
        } finally {
            System.clearProperty(safeguard);
        }
    }

    @Test
    void creatingOneStartsNoThread() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        IssuerClient unused = client(Map.of());

        assertThat(Thread.getAllStackTraces().keySet())
                .filteredOn(thread -> !before.contains(thread))
                .noneMatch(thread -> thread.getName().contains("SelectorManager"));
        Reference.reachabilityFence(unused);
    }

    @Test
    void aBearerTokenGoesOnlyToAHostThatTheSettingsName(@TempDir Path folder) throws Exception {
        List<String> sent = new CopyOnWriteArrayList<>();
        try (FakeOkta okta = FakeOkta.start();
                LoopbackServer keyHost = new LoopbackServer(null, request -> {
                    sent.add(String.valueOf(request.header("Authorization")));
                    return Response.empty(401);
                })) {
            MockEnvironment environment = new MockEnvironment()
                    .withProperty(TrustSettings.MAIN_ISSUER + ".issuer-uri", okta.issuer())
                    .withProperty(
                            "tokengate.issuer.bearer-token-file",
                            Files.writeString(folder.resolve("token"), "t0ken").toString());
            URI keys = URI.create(keyHost.url());

            assertThatThrownBy(() -> withBearerToken(environment).get(keys)).hasMessageContaining("jwk-set-uri");
            withBearerToken(environment.withProperty(TrustSettings.MAIN_ISSUER + ".jwk-set-uri", keyHost.url()))
                    .get(keys);

            assertThat(sent).containsExactly("null", "Bearer t0ken");
        }
    }

    private static HttpGet withBearerToken(MockEnvironment environment) {
        SettingsReader reader = new SettingsReader(environment);
        return BearerTokenFile.readOnce(
                reader.trust(reader.settings()).issuers().get(0), client(Map.of()));
    }

    @ParameterizedTest
    @ValueSource(strings = {"Transfer-Encoding: chunked", "Connection: close", "Content-Length: 99999999999"})
    void hangsUpOnAReplyThatNeverEnds(String framing) throws Exception {
        try (ServerSocket issuer = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            CompletableFuture<Void> sending = CompletableFuture.runAsync(() -> {
                try (Socket socket = issuer.accept()) {
                    socket.getInputStream().read();
                    socket.getOutputStream().write(("HTTP/1.1 200 OK\r\n" + framing + "\r\n\r\n").getBytes(US_ASCII));
                    while (true) {
                        socket.getOutputStream().write(("1000\r\n" + " ".repeat(0x1000) + "\r\n").getBytes(US_ASCII));
                    }
                } catch (IOException hungUp) {
                    // The only way out.
                }
            });
            URI url = URI.create("http://127.0.0.1:" + issuer.getLocalPort());

            assertThatThrownBy(
                            () -> client(Map.of("tokengate.http.timeout", "1m")).get(url))
                    .hasMessageContaining("1 MiB");
            sending.get(30, TimeUnit.SECONDS);
        }
    }

    @Test
    void aGrantIsNeverSentTwice() throws Exception {
        try (LoopbackServer issuer = new LoopbackServer(null, request -> Response.empty(200))) {
            IssuerClient client = client(Map.of());
            URI url = URI.create(issuer.url());
            client.get(url);
            issuer.forgetConnections();

            assertThatThrownBy(() -> client.post(url, Map.of("grant_type", "refresh_token"), Map.of()))
                    .isInstanceOf(IssuerException.class);
        }
    }

    @Test
    void acceptsTheMediaTypeOfKeySets() throws Exception {
        try (LoopbackServer strict = new LoopbackServer(
                null,
                request -> request.header("Accept").contains("application/jwk-set+json")
                        ? Response.json(200, Map.of("keys", List.of()))
                        : Response.empty(406))) {
            assertThat(client(Map.of()).get(URI.create(strict.url())).document())
                    .containsKey("keys");
        }
    }
}
