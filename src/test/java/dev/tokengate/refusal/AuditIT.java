package dev.tokengate.refusal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Jar;
import dev.tokengate.testing.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** On the jar, since a JVM has one logging format. */
class AuditIT {
    private static final String TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";

    private static FakeOkta okta;
    private static Jar.Server server;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        okta = FakeOkta.start();
        Files.writeString(
                folder.resolve("routes.yml"), "routes: [{id: orders, path: /orders/**, scopes: [orders:read]}]");
        server = Jar.in(folder)
                .env("ISSUER", okta.issuer())
                .serve(
                        "--tokengate.routes-file=routes.yml",
                        "--logging.structured.format.console=ecs",
                        "--logging.level.tokengate.audit=debug");
        await().atMost(Duration.ofSeconds(60))
                .until(() -> server.http().get("/actuator/health/readiness").status() == 200);
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    private static void ask(String uri, String token) {
        server.http()
                .get(
                        "/auth/forward",
                        "X-Forwarded-Method",
                        "GET",
                        "X-Forwarded-Host",
                        "shop.example.com:8443",
                        "X-Forwarded-Uri",
                        uri,
                        "Authorization",
                        "Bearer " + token,
                        "traceparent",
                        "00-" + TRACE + "-00f067aa0ba902b7-01");
    }

    private static List<JsonNode> records(String field, String value) {
        return server.output()
                .lines()
                .filter(line -> line.contains("tokengate.audit") && line.endsWith("}"))
                .map(Json::read)
                .filter(record -> record.path(field).asString("").equals(value))
                .toList();
    }

    private static JsonNode recordOf(String path) {
        return await().atMost(Duration.ofSeconds(60))
                .until(() -> records("path", path), found -> !found.isEmpty())
                .get(0);
    }

    private static List<String> fields(JsonNode record, String names) {
        return Stream.of(names.split(" "))
                .map(name -> record.path(name).asString("-"))
                .toList();
    }

    @Test
    void admissionSaysWhoCalledWhat() {
        String token = okta.token().claim("jti", "one").sign();
        ask("/orders/1?secret=hidden", token);
        server.http().get("/api/me", Http.bearer(token));

        assertThat(fields(recordOf("/orders/1"), "outcome reason method host rule issuer subject client jti traceId"))
                .containsExactly(
                        "allowed",
                        "none",
                        "GET",
                        "shop.example.com",
                        "orders",
                        okta.issuer(),
                        FakeOkta.SUBJECT,
                        FakeOkta.CLIENT_ID,
                        "one",
                        TRACE);
        assertThat(fields(recordOf("/api/me"), "outcome rule jti")).containsExactly("allowed", "-", "one");
        assertThat(server.output()).doesNotContain("hidden", token.split("\\.")[2]);
    }

    @Test
    void refusalNamesTheCallerOnlyOnceTheSignatureHolds() {
        ask("/orders/scope", okta.token().scopes().sign());
        ask("/orders/expired", okta.token().claim("exp", 5).sign());
        ask("/orders/unsigned", okta.token().unsigned());

        assertThat(fields(recordOf("/orders/scope"), "outcome reason rule subject"))
                .containsExactly("refused", "scope_missing", "orders", FakeOkta.SUBJECT);
        assertThat(fields(recordOf("/orders/expired"), "reason subject"))
                .containsExactly("token_expired", FakeOkta.SUBJECT);
        assertThat(fields(recordOf("/orders/unsigned"), "issuer subject client jti"))
                .containsOnly("-");
    }

    @Test
    void floodIsAccountedForEvenAfterItEnds() {
        int sent = 400;
        IntStream.range(0, sent).forEach(i -> ask("/nowhere", "a"));

        await().atMost(Duration.ofSeconds(60)).untilAsserted(() -> {
            List<JsonNode> records = records("reason", "route_denied");
            assertThat(records).hasSizeLessThan(sent);
            assertThat(records.stream()
                            .mapToInt(record -> record.path("unlogged").asInt(0) + (record.has("path") ? 1 : 0))
                            .sum())
                    .isEqualTo(sent);
        });
    }
}
