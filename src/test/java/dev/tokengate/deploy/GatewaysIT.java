package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.deploy.Gateway.Kind;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.Ports;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.ClassOrderer;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestClassOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Every case that needs a real gateway. They are one class so that they share their servers, and so that Traefik's fixed
 * timeout of 30 s runs down while the other cases run.
 */
@Tag("real")
@TestClassOrder(ClassOrderer.OrderAnnotation.class)
class GatewaysIT {
    private static final Map<Kind, Future<Http.Reply>> UNANSWERED = new EnumMap<>(Kind.class);

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        BehindGateways.folder = folder;
        LoopbackServer hung = BehindGateways.started(new LoopbackServer(null, request -> {
            if (request.path().startsWith("/auth/")) {
                Thread.sleep(Long.MAX_VALUE);
            }
            return Response.empty(200);
        }));
        for (Kind kind : List.of(Kind.TRAEFIK, Kind.NGINX, Kind.CADDY)) {
            Gateway waiting = BehindGateways.started(new Gateway(kind, folder, Ports.free(), hung.url(), hung.url()));
            UNANSWERED.put(
                    kind, BehindGateways.THREADS.submit(() -> waiting.http().get("/status")));
        }
        BehindGateways.start();
    }

    @AfterAll
    static void stop() throws Exception {
        BehindGateways.stop();
    }

    @Nested
    class OrdinaryRequests extends OrdinaryRequestCases {}

    @Nested
    class ForgedRequests extends ForgedRequestCases {}

    @Nested
    class LiveTraffic extends LiveTrafficCases {}

    @Nested
    class Grpc extends GrpcCases {}

    @Nested
    class Mcp extends McpCases {}

    @Nested
    @Order(Integer.MAX_VALUE - 1)
    class TokengateIsDown extends BehindGateways {
        @BeforeAll
        static void stopTokengate() {
            tokengate.close();
        }

        @EachGateway
        void nothingPasses(Gateway gateway) {
            int expected = switch (gateway.kind()) {
                case CADDY, DEBIAN_CADDY -> 502;
                case TRAEFIK -> 500;
                default -> 503;
            };
            assertThat(gateway.raw("GET", "/orders", reader()).status()).isEqualTo(expected);
            assertThat(gateway.raw("GET", "/status").status()).isEqualTo(expected);
            assertThat(RECEIVED).isEmpty();
        }
    }

    @Nested
    @Order(Integer.MAX_VALUE)
    class TokengateHangs {
        @ParameterizedTest
        @CsvSource({"NGINX, 503", "CADDY, 504", "TRAEFIK, 500"})
        void nothingPasses(Kind kind, int status) throws Exception {
            assertThat(UNANSWERED.get(kind).get().status()).isEqualTo(status);
        }
    }
}
