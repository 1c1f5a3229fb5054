package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.TestServer;
import java.io.IOException;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** Client, gateway, Tokengate and a backend that records, with the samples and rules from deploy/. GatewaysIT starts them. */
abstract class BehindGateways {
    static final String PAGE = "https://app.example.com";
    static final List<Request> RECEIVED = new CopyOnWriteArrayList<>();
    static final List<Gateway> GATEWAYS = new ArrayList<>();
    static final List<Gateway> TRUSTING = new ArrayList<>();
    static final ExecutorService THREADS = Executors.newCachedThreadPool();

    private static final List<AutoCloseable> STARTED = new ArrayList<>();
    private static final String MORE_RULES = """
              - path: /events
              - path: /reports
                scopes: [%s]
              - path: /site/**
                host: www.test
                public: true
              - path: /site/socket
                methods: [GET]
              - path: /site/**
                methods: [CONNECT]
                public: true
              - path: /site/**
            """;

    static Path folder;
    static FakeOkta okta;
    static FakeOkta brokenOkta;
    static TestServer tokengate;

    @Target(ElementType.METHOD)
    @Retention(RetentionPolicy.RUNTIME)
    @ParameterizedTest(autoCloseArguments = false)
    @FieldSource("GATEWAYS")
    @interface EachGateway {}

    static void start() throws IOException {
        okta = started(FakeOkta.start());
        brokenOkta = started(FakeOkta.start());
        brokenOkta.fault(FakeOkta.Fault.SERVER_ERROR);
        requireForReports("reports:read");
        tokengate = started(Samples.server(
                okta,
                "--tokengate.routes-file=" + folder.resolve("routes.yml"),
                "--tokengate.extra-issuers[0].issuer-uri=" + brokenOkta.issuer(),
                "--tokengate.cookie.enabled=true",
                "--tokengate.resources[0].url=https://api.example.com/mcp",
                "--tokengate.resources[0].scopes=tools:read",
                "--tokengate.cors.allowed-origins=" + PAGE,
                "--server.tomcat.accesslog.enabled=true",
                "--server.tomcat.accesslog.buffered=false",
                "--server.tomcat.accesslog.rotate=false",
                "--server.tomcat.accesslog.directory=" + folder,
                "--server.tomcat.accesslog.pattern=%{remote}p %{X-Forwarded-Uri}i %{X-Forwarded-Proto}i"
                        + " %{X-Forwarded-Host}i"));
        LoopbackServer backend = started(new LoopbackServer(null, request -> {
            RECEIVED.add(request);
            return request.path().equals("/orders/locked")
                    ? Response.json(403, Map.of("from", "backend"))
                    : Response.empty(200);
        }));
        for (Gateway gateway : startGateways(List.of(Gateway.Kind.values()), tokengate.url(), backend.url())) {
            (gateway.kind().name().startsWith("TRUSTING") ? TRUSTING : GATEWAYS).add(gateway);
        }
    }

    static void stop() throws Exception {
        THREADS.shutdownNow();
        for (AutoCloseable next : STARTED) {
            next.close();
        }
    }

    static <T extends AutoCloseable> T started(T running) {
        STARTED.add(0, running);
        return running;
    }

    static List<Gateway> startGateways(List<Gateway.Kind> kinds, String tokengate, String backend) throws IOException {
        List<Gateway> gateways = new ArrayList<>();
        for (Gateway.Kind kind : kinds) {
            gateways.add(started(new Gateway(kind, folder, Ports.free(), tokengate, backend)));
        }
        return gateways;
    }

    /** Writes the routes file: the sample's rules, and those that only the tests need. */
    static void requireForReports(String scope) throws IOException {
        Path next = Files.writeString(
                folder.resolve("routes.new"), Samples.text("config/routes.yml") + MORE_RULES.formatted(scope));
        Files.move(next, folder.resolve("routes.yml"), StandardCopyOption.ATOMIC_MOVE);
    }

    @BeforeEach
    void forgetRequests() {
        RECEIVED.clear();
    }

    static Stream<Gateway> realGateways() {
        return GATEWAYS.stream().filter(Gateway::real);
    }

    static Stream<Gateway> withTrustingGateways() {
        return Stream.concat(GATEWAYS.stream(), TRUSTING.stream());
    }

    static Gateway gateway(Gateway.Kind kind) {
        return withTrustingGateways()
                .filter(each -> each.kind() == kind)
                .findFirst()
                .orElseThrow();
    }

    static String reader() {
        return "Authorization: Bearer " + okta.token().scopes("orders:read").sign();
    }

    static Request received() {
        assertThat(RECEIVED).hasSize(1);
        return RECEIVED.get(0);
    }

    /** Tokengate's access log for the requests whose query is the mark. */
    static List<String> checksOf(String mark, int count) {
        return await().atMost(Duration.ofSeconds(30))
                .until(
                        () -> Files.readAllLines(folder.resolve("access_log.log")).stream()
                                .filter(line -> line.contains("?" + mark + " "))
                                .toList(),
                        lines -> lines.size() == count);
    }

    static void assertRefused(Http.Reply reply, int status, String reason) {
        assertThat(reply.status() + " " + reply.reason()).as("%s", reply).isEqualTo(status + " " + reason);
        assertThat(reply.headers("X-Auth-Reason")).containsExactly(reason);
        assertThat(reply.header("Content-Type")).startsWith("application/problem+json");
        assertThat(RECEIVED).isEmpty();
    }
}
