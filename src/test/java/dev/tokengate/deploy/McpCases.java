package dev.tokengate.deploy;

import static dev.tokengate.deploy.BehindGateways.started;
import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;

/** The official MCP SDK as client and as a server with no security code, with a sample between them. */
@ParameterizedClass
@EnumSource(names = {"NGINX", "CADDY", "TRAEFIK"})
abstract class McpCases {
    private static final String SETTINGS = """
            spring.security.oauth2.resourceserver.jwt:
              issuer-uri: ISSUER
              audiences: [SITE/mcp, SITE/billing/mcp, api://default]
            tokengate:
              routes:
                - path: /mcp
                  host: 127.0.0.1
                  scopes: [tools:read]
                - path: /billing/mcp
                  host: 127.0.0.1
                  scopes: [billing:read, billing:write]
                - path: /shared/mcp
                  host: 127.0.0.1
                  scopes: [shared:read]
              resources:
                - url: SITE/mcp
                  scopes: [tools:read]
                  audiences: [SITE/mcp]
                - url: SITE/billing/mcp
                  scopes: [billing:read]
                  audiences: [SITE/billing/mcp]
                - url: SITE/shared/mcp
                  scopes: [shared:read]
            """;

    private static ResourceIssuer issuer;
    private static TestServer tokengate;
    private static int port;
    private static String backend;
    private static Gateway gateway;

    @Parameter
    Gateway.Kind kind;

    @BeforeAll
    static void start() throws Exception {
        int backendPort = Ports.free();
        started(Tools.nodeBackend(backendPort));
        backend = "http://127.0.0.1:" + backendPort;
        port = Ports.free();
        String site = "http://127.0.0.1:" + port;
        issuer = started(new ResourceIssuer(List.of(site + "/mcp", site + "/billing/mcp")));
        Path settings = Files.writeString(
                BehindGateways.folder.resolve("mcp.yml"),
                SETTINGS.replace("SITE", site).replace("ISSUER", issuer.url()));
        tokengate = started(TestServer.start("--spring.config.additional-location=" + settings.toUri()))
                .awaitReady();
    }

    /** The settings name the site's port, so the gateways take it in turn. */
    @BeforeParameterizedClassInvocation
    static void startGateway(Gateway.Kind kind) throws IOException {
        gateway = new Gateway(kind, BehindGateways.folder, port, tokengate.url(), backend);
    }

    @AfterParameterizedClassInvocation
    static void stopGateway() {
        gateway.close();
    }

    @Test
    void clientThatKnowsOnlyTheUrlCallsAToolWithATokenThatIsGoodNowhereElse() throws Exception {
        String url = gateway.url() + "/mcp";

        JsonNode run = callTool(url);

        assertThat(Samples.strings(run.path("steps")))
                .startsWith("401 " + url, "200 " + gateway.url() + Gateway.METADATA + "/mcp")
                .containsSubsequence("200 " + issuer.url() + "/token", "200 " + url);
        assertThat(run.path("caller").stringValue()).isEqualTo(ResourceIssuer.USER);
        String token = run.path("token").stringValue();
        JWTClaimsSet claims = SignedJWT.parse(token).getJWTClaimsSet();
        assertThat(claims.getAudience()).containsExactly(url);
        assertThat(claims.getClaim("scope")).isEqualTo("tools:read");

        Http.Reply elsewhere = gateway.http().post("/billing/mcp", "{}", bearer(token));
        assertThat(elsewhere.status() + " " + elsewhere.reason()).isEqualTo("401 audience_mismatch");
        assertThat(elsewhere.header("WWW-Authenticate")).contains(Gateway.METADATA + "/billing/mcp\"");
        Http.Reply otherName = gateway.http()
                .raw("GET /mcp HTTP/1.1\r\nHost: other.example\r\nAuthorization: Bearer " + token + "\r\n\r\n");
        assertThat(otherName.reason()).isEqualTo("route_denied");
    }

    @Test
    void issuerThatIgnoresTheResourceServesOneWithoutAudiences() throws Exception {
        JsonNode run = callTool(gateway.url() + "/shared/mcp");

        assertThat(run.path("caller").stringValue()).isEqualTo(ResourceIssuer.USER);
        assertThat(gateway.http()
                        .post("/mcp", "{}", bearer(run.path("token").stringValue()))
                        .reason())
                .isEqualTo("audience_mismatch");
    }

    @Test
    void refusalNamesEveryScopeThatTheCallNeeds() {
        String token = issuer.token(gateway.url() + "/billing/mcp", "billing:read");

        Http.Reply reply = gateway.http().post("/billing/mcp", "{}", bearer(token));

        assertThat(reply.status()).isEqualTo(403);
        assertThat(reply.header("WWW-Authenticate"))
                .startsWith("Bearer ")
                .contains(
                        "insufficient_scope",
                        "scope=\"billing:read billing:write\"",
                        Gateway.METADATA + "/billing/mcp\"");
    }

    private static JsonNode callTool(String url) throws IOException {
        return Json.read(Tools.output(Tools.node("client.js", url)));
    }
}
