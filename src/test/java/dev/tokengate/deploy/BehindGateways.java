package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.TestServer;
import java.io.IOException;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** Client, gateway, Tokengate and a backend that records, with the samples and the rules from deploy/. */
@Tag("real")
abstract class BehindGateways {
    static final String PAGE = "https://app.example.com";
    static final List<Request> RECEIVED = new CopyOnWriteArrayList<>();
    static final List<Gateway> GATEWAYS = new ArrayList<>();

    @TempDir
    static Path folder;

    static FakeOkta okta;
    static FakeOkta brokenOkta;
    static TestServer tokengate;
    static LoopbackServer backend;

    @Target(ElementType.METHOD)
    @Retention(RetentionPolicy.RUNTIME)
    @ParameterizedTest(autoCloseArguments = false)
    @FieldSource("GATEWAYS")
    @interface EachGateway {}

    @BeforeAll
    static void start() throws IOException {
        okta = FakeOkta.start();
        brokenOkta = FakeOkta.start();
        brokenOkta.fault(FakeOkta.Fault.SERVER_ERROR);
        tokengate = Samples.server(
                okta,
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
                        + " %{X-Forwarded-Host}i");
        backend = new LoopbackServer(null, request -> {
            RECEIVED.add(request);
            return request.path().equals("/orders/locked")
                    ? Response.json(403, Map.of("from", "backend"))
                    : Response.empty(200);
        });
        for (Gateway.Kind kind : Gateway.Kind.values()) {
            GATEWAYS.add(Gateway.start(kind, folder, tokengate.url(), backend.url()));
        }
    }

    @AfterAll
    static void stop() {
        GATEWAYS.forEach(Gateway::close);
        GATEWAYS.clear();
        backend.close();
        tokengate.close();
        brokenOkta.close();
        okta.close();
    }

    @BeforeEach
    void forgetRequests() {
        RECEIVED.clear();
    }

    static Stream<Gateway> realGateways() {
        return GATEWAYS.stream().filter(Gateway::real);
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
