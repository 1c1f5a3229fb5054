package dev.tokengate.revocation;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** Calls the revocation API with both of its scopes. */
record Admin(Http http, String token) {
    static final Duration PATIENCE = Duration.ofSeconds(60);

    static Admin of(Http http, FakeOkta okta) {
        return new Admin(
                http,
                okta.clientToken()
                        .claim("sub", "operator")
                        .claim("cid", "console")
                        .claim("exp", Instant.now().plus(Duration.ofDays(900)))
                        .scopes("revocations:read", "revocations:write", "metrics:read")
                        .sign());
    }

    Http.Reply post(Object... members) {
        return http.post("/api/revocations", Json.write(Json.object(members)), bearer(token));
    }

    JsonNode revoke(Object... members) {
        Http.Reply reply = post(members);
        assertThat(reply.status()).as(reply.body()).isEqualTo(201);
        return reply.json();
    }

    Http.Reply list(String query) {
        return http.get("/api/revocations?" + query, bearer(token));
    }

    int delete(JsonNode entry) {
        return http.send("DELETE", "/api/revocations/" + entry.path("id").asString(), null, bearer(token))
                .status();
    }

    /** Every page's values. */
    List<String> values(String query) {
        List<String> values = new ArrayList<>();
        String cursor = "";
        do {
            JsonNode page = list(query + "&cursor=" + cursor).json();
            page.required("items").forEach(item -> values.add(item.path("value").asString()));
            cursor = page.required("next").stringValue();
        } while (cursor != null);
        return values;
    }

    /** "ok", or the reason for which the server refuses the token. */
    String resultFor(String other) {
        Http.Reply reply = http.get("/api/me", bearer(other));
        return reply.status() == 200 ? "ok" : reply.reason();
    }

    void awaitResult(String other, String expected) {
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(resultFor(other)).isEqualTo(expected));
    }

    void awaitWrites() {
        await().atMost(PATIENCE).until(() -> post("jti", "probe").status() == 201);
    }

    String export() {
        Http.Reply reply = http.get("/api/revocations/export", bearer(token));
        assertThat(reply.header("Content-Type")).isEqualTo("application/x-ndjson");
        return reply.body();
    }

    Http.Reply importLines(String lines) {
        return http.post(
                "/api/revocations/import",
                lines,
                "Authorization",
                "Bearer " + token,
                "Content-Type",
                "application/x-ndjson");
    }

    void awaitStore(boolean up) {
        await().atMost(PATIENCE).until(() -> gauge("tokengate_denylist_store_up ") == (up ? 1 : 0));
    }

    double lag() {
        return gauge("tokengate_denylist_lag_seconds ");
    }

    private double gauge(String name) {
        return http.get("/actuator/prometheus", bearer(token))
                .body()
                .lines()
                .filter(line -> line.startsWith(name))
                .mapToDouble(line -> Double.parseDouble(line.substring(name.length())))
                .findFirst()
                .orElseThrow();
    }
}
