package dev.tokengate.deploy;

import static dev.tokengate.testing.Http.bearer;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.TestServer;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;

/** What takes time, through each real gateway: WebSockets, streams, a change of rules, and a checker that hangs. */
@Tag("real")
@Timeout(120)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class LiveTrafficIT {
    private static final String RULES = """
            routes:
              - path: /reports
                scopes: [%s]
              - path: /**
            """;
    private static final HttpClient CLIENT = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private static final List<Gateway> GATEWAYS = new ArrayList<>();
    private static final List<AutoCloseable> STARTED = new ArrayList<>();
    private static final Map<Gateway.Kind, Future<Http.Reply>> UNANSWERED = new EnumMap<>(Gateway.Kind.class);
    private static final ExecutorService THREADS = Executors.newCachedThreadPool();

    @TempDir
    static Path folder;

    private static FakeOkta okta;

    @BeforeAll
    static void start() throws IOException {
        int port = Ports.free();
        started(Tools.nodeBackend(port));
        String backend = "http://127.0.0.1:" + port;

        // The gateways' own timeouts run down while the other tests run.
        LoopbackServer hung = started(new LoopbackServer(null, request -> {
            if (request.path().startsWith("/auth/")) {
                Thread.sleep(Long.MAX_VALUE);
            }
            return Response.empty(200);
        }));
        for (Gateway.Kind kind : Gateway.REAL) {
            Gateway waiting = started(Gateway.start(kind, folder, hung.url(), backend));
            UNANSWERED.put(kind, THREADS.submit(() -> waiting.http().get("/status")));
        }

        okta = started(FakeOkta.start());
        requireForReports("reports:read");
        TestServer tokengate = started(
                        TestServer.trusting(okta, "--tokengate.routes-file=" + folder.resolve("routes.yml")))
                .awaitReady();
        for (Gateway.Kind kind : Gateway.REAL) {
            GATEWAYS.add(started(Gateway.start(kind, folder, tokengate.url(), backend)));
        }
    }

    @AfterAll
    static void stop() throws Exception {
        THREADS.shutdownNow();
        for (AutoCloseable next : STARTED) {
            next.close();
        }
    }

    @ParameterizedTest(autoCloseArguments = false)
    @FieldSource("GATEWAYS")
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
    @FieldSource("GATEWAYS")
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
        for (Gateway gateway : GATEWAYS) {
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
        assertThat(answers).containsOnly("NGINX 200", "CADDY 200", "TRAEFIK 200");
    }

    @ParameterizedTest
    @CsvSource({"NGINX, 503", "CADDY, 504", "TRAEFIK, 500"})
    @Order(Integer.MAX_VALUE)
    void nothingPassesWhileTokengateHangs(Gateway.Kind kind, int status) throws Exception {
        assertThat(UNANSWERED.get(kind).get().status()).isEqualTo(status);
    }

    private static void awaitEverywhere(String[] token, int status) {
        await().atMost(Duration.ofSeconds(60))
                .until(() -> GATEWAYS.stream()
                        .allMatch(
                                gateway -> gateway.http().get("/reports", token).status() == status));
    }

    private static void requireForReports(String scope) throws IOException {
        Path next = Files.writeString(folder.resolve("routes.new"), RULES.formatted(scope));
        Files.move(next, folder.resolve("routes.yml"), StandardCopyOption.ATOMIC_MOVE);
    }

    private static <T extends AutoCloseable> T started(T running) {
        STARTED.add(0, running);
        return running;
    }
}
