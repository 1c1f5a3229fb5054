package dev.tokengate.credential;

import static dev.tokengate.resource.Resources.METADATA_PATH;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.resource.Resources;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.mock.env.MockEnvironment;
import org.springframework.util.ClassUtils;
import tools.jackson.databind.JsonNode;

class ResourcesTest {
    private static final String MCP = "https://tools.example.com/mcp";
    private static final String RESOURCES = """
            spring.security.oauth2.resourceserver.jwt.audiences: [api://default, mcp, admin, orders]
            tokengate.resources:
              - {url: 'https://tools.example.com/mcp', scopes: [tools:read], audiences: [mcp]}
              - {url: 'https://tools.example.com/mcp/admin', audiences: [admin]}
              - {url: 'https://tools.example.com/mcp/docs'}
              - {url: 'https://other.example.com/mcp', scopes: [other:read]}
              - {url: 'https://shop.example.com/api/orders', scopes: [shop:basic], audiences: [orders]}
              - {url: 'https://whole.example.com', audiences: [orders]}
            """;
    private static final String RULES = """
            tokengate.routes:
              - {path: /mcp/call, scopes: [tools:read, tools:call], any-scope: [eu, us]}
              - {path: /mcp/Report/**, scopes: [reports:read]}
              - {path: /mcp/*/*, scopes: [tools:call]}
              - {path: /**}
            """;

    private static final List<Class<?>> ORDERS = List.of(ClassUtils.resolveClassName("example.OrdersController", null));

    private static FakeOkta okta;
    private static TestServer server;
    private static Path resources;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        okta = FakeOkta.start();
        resources = Files.writeString(folder.resolve("resources.yml"), RESOURCES);
        Path all = Files.writeString(folder.resolve("all.yml"), RESOURCES + RULES);
        server = TestServer.trusting(okta, ORDERS, "--spring.config.additional-location=" + all)
                .awaitReady();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    private static Http.Reply get(TestServer at, String host, String path, TokenBuilder token) {
        return at.http()
                .raw("GET " + path + " HTTP/1.1\r\nHost: " + host + "\r\n"
                        + (token == null ? "" : "Authorization: Bearer " + token.sign() + "\r\n")
                        + "Connection: close\r\n\r\n");
    }

    private static TokenBuilder tokenFor(String audience) {
        return okta.token().claim("aud", audience);
    }

    private static String challenge(String path, TokenBuilder token) {
        return get(server, "tools.example.com", "/auth/envoy" + path, token).header("WWW-Authenticate");
    }

    @Test
    void eachResourceHasItsDocument() {
        JsonNode document =
                get(server, "tools.example.com", METADATA_PATH + "/mcp", null).json();

        assertThat(document.get("resource").asString()).isEqualTo(MCP);
        assertThat(document.get("scopes_supported").toString()).isEqualTo("[\"tools:read\"]");
        assertThat(document.at("/authorization_servers/0").asString()).isEqualTo(okta.issuer());
        assertThat(server.http()
                        .get(METADATA_PATH + "/mcp", "X-Forwarded-Host", "other.example.com")
                        .body())
                .contains("other:read");
        assertThat(server.http().get(METADATA_PATH + "/mcp").status()).isEqualTo(404);
        assertThat(server.http().get(METADATA_PATH + "/mcp/admin").body()).contains(MCP + "/admin");
        assertThat(server.http().get(METADATA_PATH + "/nothing").status()).isEqualTo(404);
        assertThat(get(server, "whole.example.com", METADATA_PATH, null)
                        .json()
                        .get("resource")
                        .asString())
                .isEqualTo("https://whole.example.com");
        assertThat(server.http().get(METADATA_PATH).body())
                .contains(server.url(), "shop:basic", "tools:call")
                .doesNotContain("revocations");
        Http.Reply preflight = server.http()
                .send(
                        "OPTIONS",
                        METADATA_PATH + "/api/orders",
                        null,
                        "Origin",
                        "https://client.example.com",
                        "Access-Control-Request-Method",
                        "GET");
        assertThat(preflight.status() + preflight.header("Access-Control-Allow-Origin"))
                .isEqualTo("200*");
    }

    @Test
    void challengeNamesTheDocumentAndEveryScopeAtOnce() {
        String document = "resource_metadata=\"https://tools.example.com" + METADATA_PATH + "/mcp\"";

        assertThat(challenge("/mcp", null)).startsWith("Bearer ").contains(document, "scope=\"tools:read\"");
        assertThat(challenge("/mcp/call", null)).contains(document, "scope=\"tools:read tools:call eu\"");
        assertThat(challenge("/mcp/call", tokenFor("mcp").scopes("us")))
                .contains("insufficient_scope", document, "scope=\"tools:read tools:call us\"");
        assertThat(challenge("/mcp/report/1", tokenFor("mcp").scopes())).contains("scope=\"reports:read tools:call\"");
        assertThat(challenge("/mcpx", null)).contains(METADATA_PATH + "\"").doesNotContain("scope=");
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            tools.example.com,       /mcp,         mcp,           200
            tools.example.com,       /mcp/docs,    mcp,           200
            tools.example.com,       /mcp/admin,   admin,         200
            tools.example.com,       /mcpx,        api://default, 200
            other.example.com,       /mcp,         api://default, 200
            tools.example.com,       /mcp,         api://default, 401
            tools.example.com,       /mcp/call,    admin,         401
            tools.example.com,       /mcp/docs,    api://default, 401
            tools.example.com,       /mcp/admin,   mcp,           401
            tools.example.com,       /mcp/ADMIN,   mcp,           401
            tools.example.com,       /mcp/ADMIN,   admin,         401
            tools.example.com,       /%6Dcp/,      api://default, 401
            TOOLS.example.com.:8443, /MCP,         api://default, 401
            whole.example.com,       /any,         api://default, 401
            """)
    void audiencesNarrowAtTheGateway(String host, String path, String audience, int status) {
        Http.Reply reply =
                get(server, host, "/auth/envoy" + path, tokenFor(audience).scopes("tools:call"));

        assertThat(reply.status()).isEqualTo(status);
        assertThat(reply.reason()).isEqualTo(status == 200 ? null : "audience_mismatch");
    }

    @Test
    void gatewayThatNamesNoHostCouldMeanAny() {
        assertThat(server.http()
                        .get(
                                "/auth/forward",
                                "X-Forwarded-Method",
                                "GET",
                                "X-Forwarded-Uri",
                                "/mcp",
                                "Authorization",
                                "Bearer " + okta.token().sign())
                        .reason())
                .isEqualTo("audience_mismatch");
    }

    private static void assertControllerIsAResource(TestServer at) {
        assertThat(get(at, "shop.example.com", "/api/orders", null).header("WWW-Authenticate"))
                .contains("scope=\"orders:read\"", "https://shop.example.com" + METADATA_PATH + "/api/orders\"");
        assertThat(get(at, "shop.example.com", METADATA_PATH + "/api/orders", null)
                        .body())
                .contains("shop:basic");
        assertThat(get(at, "shop.example.com", "/api/orders", tokenFor("orders"))
                        .status())
                .isEqualTo(200);
        assertThat(get(at, "shop.example.com", "/api/orders", tokenFor("orders").scopes())
                        .reason())
                .isEqualTo("scope_missing");
        for (String host : List.of("shop.example.com", "localhost", "tools.example.com")) {
            assertThat(get(at, host, "/api/%6Frders", tokenFor("mcp").scopes()).reason())
                    .as(host)
                    .isEqualTo("audience_mismatch");
        }
    }

    @Test
    void controllerInTheServerIsAResourceAndTheServersOwnRoutesAreNot() {
        assertControllerIsAResource(server);
        assertThat(server.me(okta.token().sign()).status()).isEqualTo(200);
        assertThat(server.http()
                        .get(
                                "/actuator/prometheus",
                                Http.bearer(okta.token().scopes("metrics:read").sign()))
                        .status())
                .isEqualTo(200);
    }

    @Test
    void controllerInAnApplicationIsAResource() {
        try (TestServer application =
                TestServer.application(okta, ORDERS, "--spring.config.additional-location=" + resources)) {
            assertControllerIsAResource(application);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            resources[0].url=http://tools.example.com/mcp                              | uses plain http
            resources[0].url=https://tools.example.com/mcp/**                          | not plain
            resources[0].url=https://tools.example.com/mcp#a                           | fragment
            resources[0].scopes=a                                                      | resources[0].url
            resources[0].url=https://h/a resources[1].url=https://H:8443/a/            | resources[1].url has the host and path
            resources[0].url=http://127.0.0.1/a resources[0].audiences=other           | no issuer's tokens may have
            gateway.claim-headers[0].header=x-auth-subject gateway.claim-headers[0].claim=a | already has a meaning
            gateway.claim-headers[0].header=Content-Length gateway.claim-headers[0].claim=a | already has a meaning
            gateway.claim-headers[0].header=X_Email gateway.claim-headers[0].claim=a   | not a header's name
            gateway.claim-headers[0].header=X-Email                                    | claim-headers[0].claim
            routes-file=routes.yml routes[0].path=/a                                   | together with
            """)
    void settingThatCannotWorkFailsStartup(String settings, String message) {
        MockEnvironment environment = new MockEnvironment().withProperty("tokengate.gateway.enabled", "true");
        Stream.of(settings.split(" "))
                .forEach(setting ->
                        environment.setProperty("tokengate." + setting.split("=")[0], setting.split("=")[1]));
        SettingsReader reader = new SettingsReader(environment);

        assertThatThrownBy(() -> Resources.of(reader.settings(), reader.trust(reader.settings())))
                .isInstanceOf(SettingsException.class)
                .hasMessageContaining(message);
    }
}
