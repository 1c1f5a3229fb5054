package dev.tokengate.inspector;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import tools.jackson.databind.JsonNode;

@ExtendWith(OutputCaptureExtension.class)
class InspectorTest {
    private static final String CHECK = "/inspector/check";
    private static final String WARNING = "The inspector is on outside the profile local";
    private static final List<String> FILES =
            List.of("/inspector", "/inspector/page.css", "/inspector/page.js", "/inspector/icon.svg");

    private static FakeOkta okta;
    private static TestServer server;
    private static String startLog;

    @BeforeAll
    static void start(CapturedOutput output) {
        okta = FakeOkta.start();
        server = TestServer.trusting(
                        okta,
                        "--tokengate.inspector.enabled=true",
                        "--logging.level.dev.tokengate=trace",
                        "--logging.level.org.springframework.web=debug",
                        "--tokengate.extra-issuers[0].issuer-uri=" + okta.orgIssuer() + "/oauth2/absent",
                        "--tokengate.extra-issuers[0].audiences=api://default",
                        "--tokengate.routes[0].path=/orders/**",
                        "--tokengate.routes[0].methods=GET",
                        "--tokengate.routes[0].scopes=orders:read",
                        "--tokengate.routes[1].path=/admin",
                        "--tokengate.routes[1].host=shop.example.com",
                        "--tokengate.routes[1].any-group=Admins",
                        "--tokengate.routes[2].path=/admin",
                        "--tokengate.routes[2].public=true",
                        "--tokengate.routes[3].path=/café",
                        "--tokengate.routes[3].acr=phr",
                        "--tokengate.routes[3].max-age=5m",
                        "--tokengate.routes[4].path=/bound",
                        "--tokengate.routes[4].dpop=true")
                .awaitReady();
        startLog = output.getAll();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    private static Http.Reply ask(Object... members) {
        return server.http().post(CHECK, Json.write(Json.object(members)));
    }

    private static JsonNode inspect(String token) {
        Http.Reply reply = ask("token", token);
        assertThat(reply.status()).as(reply.toString()).isEqualTo(200);
        return reply.json().path("token");
    }

    private static String outcome(String token) {
        return inspect(token).at("/result/outcome").asString();
    }

    private static List<String> tokensOfEveryKind() {
        return List.of(
                okta.token()
                        .scopes("orders:read")
                        .claim("groups", List.of("Admins"))
                        .claim("acr", "phr")
                        .sign(),
                okta.token().scopes("other").sign(),
                okta.token().claim("exp", Instant.now().minusSeconds(600)).sign(),
                okta.token().claim("aud", "api://other").sign(),
                okta.token().claim("iss", okta.orgIssuer() + "/oauth2/absent").sign(),
                okta.token().unsigned(),
                okta.idToken().sign(),
                "x".repeat(33_000),
                "not-a-token");
    }

    @Test
    void saysWhichClaimsGaveScopesGroupsAndClientAndWhereAMissingScopeStands() {
        String token = okta.token()
                .scopes("other")
                .claim("groups", List.of("a"))
                .claim("permissions", List.of("orders:read"))
                .sign();
        Map<String, String> meanings = new HashMap<>();
        inspect(token)
                .path("claims")
                .forEach(claim -> meanings.put(
                        claim.path("name").asString(), claim.path("meaning").asString("")));

        assertThat(meanings).containsEntry("scp", "Scopes granted").containsEntry("groups", "The user's groups");
        assertThat(meanings.get("cid")).contains("read as the client");
        assertThat(ask("token", token, "path", "/orders/1")
                        .json()
                        .at("/gateway/result/hint")
                        .asString())
                .contains("\"permissions\" has it");
    }

    @Test
    void resultIsTheOneThatARequestGets() {
        for (String token : tokensOfEveryKind()) {
            Http.Reply real = server.me(token);
            JsonNode result = inspect(token).path("result");

            assertThat(result.path("reason").stringValue(null)).isEqualTo(real.reason());
            assertThat(result.path("outcome").asString())
                    .isEqualTo(Map.of(200, "valid", 401, "refused", 503, "unchecked")
                            .get(real.status()));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "GET, '', /orders/1?next=//x, 0",
        "head, '', /orders/1, 0",
        "POST, '', /orders/1, ''",
        "GET, '', /orders/../admin, ''",
        "GET, SHOP.example.com:8443, /admin, 1",
        "GET, other.example.com, /admin, 2",
        "GET, '', /admin, 1 2",
        "GET, '', /caf%C3%A9, 3",
        "GET, '[::1]:80', /bound, 4"
    })
    void gatewayDecisionIsTheOneThatAGatewayGets(String method, String host, String path, String rules) {
        for (String token :
                Stream.concat(tokensOfEveryKind().stream(), Stream.of("")).toList()) {
            Http.Reply real = server.http()
                    .get(
                            "/auth/forward",
                            "Authorization",
                            "Bearer " + token,
                            "X-Forwarded-Method",
                            method.toUpperCase(Locale.ROOT),
                            "X-Forwarded-Host",
                            host,
                            "X-Forwarded-Uri",
                            path);
            JsonNode shown = ask("token", token, "method", method, "host", host, "path", path)
                    .json()
                    .path("gateway");

            assertThat(shown.at("/result/status").asInt()).isEqualTo(real.status());
            assertThat(shown.at("/result/reason").stringValue(null)).isEqualTo(real.reason());
            assertThat(shown.at("/result/sentence").asString().contains("anonymous"))
                    .isEqualTo("-".equals(real.header("X-Auth-Subject")));
            assertThat(String.join(" ", shown.path("rules").findValuesAsString("name"))
                            .replaceAll("tokengate\\.routes\\[(\\d)] \\S+", "$1"))
                    .isEqualTo(rules);
        }
    }

    @Test
    void pathMayBeTypedPlainlyOrAsAFullUrl() {
        assertThat(ask("path", " /café ").json().at("/gateway/rules/0/options").toString())
                .isEqualTo("[\"acr: [phr]\",\"max-age: 300s\"]");
        assertThat(ask("path", "https://other.example.com/admin?x")
                        .json()
                        .at("/gateway/rules")
                        .findValuesAsString("name"))
                .containsExactly("tokengate.routes[2] (/admin)");
    }

    @Test
    void boundTokenIsCheckedAsItsHolderWouldSendItAndStillFailsAsBearer() {
        TokenBuilder bound = okta.token().claim("cnf", Map.of("jkt", "thumbprint"));
        String token = bound.sign();

        assertThat(ask("token", token, "path", "/bound").json().findValuesAsString("outcome"))
                .containsExactly("needs_proof", "needs_proof");
        assertThat(server.me(token).reason()).isEqualTo("proof_required");
        assertThat(outcome(bound.claim("aud", "api://other").sign())).isEqualTo("refused");
        assertThat(outcome(okta.token()
                        .claim("cnf", Map.of("x5t#S256", "certificate"))
                        .sign()))
                .isEqualTo("refused");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Bearer %s%s",
                "\"%s%s\",",
                "'bearer %s%s'",
                "Authorization: Bearer %s%s",
                "DPoP \u201C%s%s\u201D",
                "%s \r\n  %s",
                "\uFEFF%s\u200B%s\u00A0",
                "\n\"Authorization: Bearer\n%s\n%s\"\n"
            })
    void whatCopyingAddsIsLeftOut(String form) {
        String token = okta.token().sign();
        JsonNode inspection = inspect(form.formatted(token.substring(0, 80), token.substring(80)));

        assertThat(inspection.at("/result/outcome").asString()).isEqualTo("valid");
        assertThat(inspection.path("tidied").asBoolean()).isTrue();
        assertThat(inspect(token + "\n").path("tidied").asBoolean()).isFalse();
    }

    @Test
    void claimsAreCalledAuthenticOnlyWhenTheSignatureHolds() {
        assertThat(inspect(okta.token().claim("exp", 1).sign())
                        .path("authentic")
                        .asBoolean())
                .isTrue();
        assertThat(inspect(okta.token().unsigned()).path("authentic").asBoolean())
                .isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{}",
                "{\"exp\":null,\"iat\":\"soon\"}",
                "{\"exp\":1e300}",
                "{\"exp\":-5,\"nbf\":[]}",
                "{\"\":\"\\ud800\",\"\\udc00\":0}",
                "{\"cnf\":{\"jkt\":1}}"
            })
    void oddClaimsStillGetAResult(String payload) {
        assertThat(outcome(okta.token().payload(payload).sign())).isEqualTo("refused");
    }

    @Test
    void badInputIsNamed() {
        Map<String, Http.Reply> replies = Map.of(
                "Paste a token", ask("token", "Bearer "),
                "method", ask("method", "GET /", "path", "/orders"),
                "host", ask("host", "a.example.com, b.example.com", "path", "/orders"),
                "client certificate is not", ask("token", "abc", "certificate", "junk"),
                "slash", ask("path", "orders"),
                "member token", ask("token", List.of()));
        replies.forEach((cause, reply) -> {
            assertThat(reply.status()).isEqualTo(400);
            assertThat(reply.json().path("detail").asString()).contains(cause);
        });
        assertThat(ask("token", "x".repeat(70_000)).status()).isEqualTo(413);
        assertThat(server.http().form(CHECK, Map.of("token", "abc")).status()).isEqualTo(415);
    }

    @Test
    void tokenIsNeitherLoggedNorSentBack(CapturedOutput output) {
        for (String token : tokensOfEveryKind()) {
            Http.Reply reply = ask("token", token, "path", "/orders/1");
            String part = token.substring(Math.max(0, token.length() - 40));

            assertThat(reply.header("Cache-Control")).contains("no-store");
            assertThat(reply.toString()).doesNotContain(part);
            assertThat(output.getAll()).contains(CHECK).doesNotContain(part);
        }
    }

    @Test
    void filesComeUnderAStrictPolicy() {
        for (String file : FILES) {
            Http.Reply reply = server.http().get(file, bearer("ignored"));

            assertThat(reply.status()).isEqualTo(200);
            assertThat(reply.header("Content-Security-Policy"))
                    .contains("default-src 'none'", "frame-ancestors 'none'", "form-action 'none'")
                    .doesNotContain("unsafe", "*", "http", "data:");
            assertThat(reply.header("X-Content-Type-Options")).isEqualTo("nosniff");
        }
        assertThat(FILES)
                .map(file -> server.http().get(file).header("Content-Type").replace(";charset=UTF-8", ""))
                .containsExactly("text/html", "text/css", "text/javascript", "image/svg+xml");
        assertThat(server.http().get("/inspector/page.html").status()).isIn(401, 404);
        assertThat(server.http().get("/inspector/").header("Location")).isEqualTo("../inspector");
    }

    @Test
    void localHasItWithoutAWarningAndOutOfTheApiDocument(CapturedOutput output) {
        assertThat(startLog).contains(WARNING);
        int before = output.getOut().length();
        try (TestServer local = TestServer.start("--spring.profiles.active=local")) {
            assertThat(local.http()
                            .post(CHECK, "{\"path\":\"/orders\"}")
                            .json()
                            .at("/gateway/result/hint")
                            .asString())
                    .contains("tokengate.routes is empty");
            assertThat(local.http().get("/v3/api-docs").json().path("paths").propertyNames())
                    .contains("/api/me")
                    .noneMatch(path -> path.startsWith("/inspector"));
            assertThat(output.getOut().substring(before))
                    .contains("The profile local is on")
                    .doesNotContain(WARNING);
        }
    }
}
