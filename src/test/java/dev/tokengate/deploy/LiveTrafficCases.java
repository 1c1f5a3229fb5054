package dev.tokengate.deploy;

import static dev.tokengate.testing.Http.bearer;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.tokengate.deploy.Gateway.Kind;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Ports;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** What takes time, through nginx, Caddy and Traefik: WebSockets, streams, and a change of rules. */
@Timeout(120)
abstract class LiveTrafficCases extends BehindGateways {
    private static final HttpClient CLIENT = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private static final List<Gateway> LIVE = new ArrayList<>();

    @BeforeAll
    static void startBackendAndGateways() throws IOException {
        int port = Ports.free();
        started(Tools.nodeBackend(port));
        LIVE.addAll(startGateways(
                List.of(Kind.NGINX, Kind.CADDY, Kind.DEBIAN_CADDY, Kind.TRAEFIK),
                tokengate.url(),
                "http://127.0.0.1:" + port));
    }

    @ParameterizedTest(autoCloseArguments = false)
    @FieldSource("LIVE")
    void webSocketCarriesMessagesForItsCaller(Gateway gateway) throws Exception {
        URI address = URI.create("ws://" + gateway.host() + "/socket");
        CompletableFuture<String> echo = new CompletableFuture<>();
        WebSocket.Listener listener = new WebSocket.Listener() {
            @Override
            public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
                echo.complete(text.toString());
                return null;
            }
        };

        WebSocket socket = CLIENT.newWebSocketBuilder()
                .header("Authorization", "Bearer " + okta.token().sign())
                .header("X-Auth-Subject", "forged")
                .buildAsync(address, listener)
                .get();
        socket.sendText("hello", true);

        assertThat(echo.get()).isEqualTo(FakeOkta.SUBJECT + " said hello");
        socket.abort();
        assertThatThrownBy(CLIENT.newWebSocketBuilder().buildAsync(address, listener)::get)
                .cause()
                .isInstanceOfSatisfying(WebSocketHandshakeException.class, refused -> {
                    assertThat(refused.getResponse().statusCode()).isEqualTo(401);
                    assertThat(refused.getResponse()
                                    .headers()
                                    .firstValue("WWW-Authenticate")
                                    .orElseThrow())
                            .contains("\"" + gateway.url() + Gateway.METADATA);
                });
    }

    @ParameterizedTest(autoCloseArguments = false)
    @FieldSource("LIVE")
    void eventArrivesWhileItsStreamIsOpen(Gateway gateway) throws Exception {
        HttpRequest request = HttpRequest.newBuilder(URI.create(gateway.url() + "/events"))
                .headers(bearer(okta.token().sign()))
                .build();

        try (Stream<String> lines = CLIENT.send(request, BodyHandlers.ofLines()).body()) {
            assertThat(THREADS.submit(lines::findFirst).get(60, SECONDS)).contains("data: " + FakeOkta.SUBJECT);
        }
    }

    @Test
    void changedRuleTakesEffectUnderLoadWithNoFailedRequest() throws Exception {
        String[] reader = bearer(okta.token().scopes("reports:read").sign());
        String[] both =
                bearer(okta.token().scopes("reports:read", "reports:audit").sign());
        AtomicBoolean running = new AtomicBoolean(true);
        Set<String> answers = ConcurrentHashMap.newKeySet();
        List<Future<?>> load = new ArrayList<>();
        for (Gateway gateway : LIVE) {
            for (int i = 0; i < 2; i++) {
                load.add(THREADS.submit(() -> {
                    while (running.get()) {
                        answers.add(gateway + " "
                                + gateway.http().get("/reports", both).status());
                    }
                }));
            }
        }

        try {
            awaitEverywhere(reader, 200);
            requireForReports("reports:audit");
            awaitEverywhere(reader, 403);
            requireForReports("reports:read");
            awaitEverywhere(reader, 200);
        } finally {
            running.set(false);
        }

        for (Future<?> client : load) {
            client.get();
        }
        assertThat(answers).containsOnly("NGINX 200", "CADDY 200", "DEBIAN_CADDY 200", "TRAEFIK 200");
    }

    private static void awaitEverywhere(String[] token, int status) {
        await().atMost(Duration.ofSeconds(60))
                .until(() -> LIVE.stream()
                        .allMatch(
                                gateway -> gateway.http().get("/reports", token).status() == status));
    }
}
