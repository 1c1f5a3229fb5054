package dev.tokengate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.jwk.OctetSequenceKey;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.TokenBuilder;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RoutesCommandsTest {
    private static final String WRITE =
            "  - {id: write, path: '/orders/{id}', methods: [DELETE], scopes: [orders:write]}\n";
    private static final String READ = "  - {id: seven, path: '/*/7', scopes: [orders:read]}\n";
    private static final String OTHERS = """
              - {path: /status, public: true}
              - {path: /pay, max-age: 5m, introspect: true}
              - {path: '/tenants/{t}/**', require-claims: [{name: org.id, any-of: ['{t}']}]}
            """;
    private static final String CASES = """
            cases:
              - request: DELETE https://shop.example.com/orders/7
                claims: {sub: a@example.com, scp: [orders:read]}
                expect: scope_missing
              - {request: GET /orders/7, claims: {scope: 'a orders:read'}, expect: allowed, rule: seven}
              - {request: GET /orders/7, expect: token_missing}
              - {request: GET /orders/7, claims: {}, expect: scope_missing}
              - {request: GET /status, expect: allowed, rule: 'routes[2]'}
              - {request: GET /pay, claims: {auth_time: now}, expect: allowed}
              - {request: GET /pay, claims: {auth_time: 5}, expect: step_up_required}
              - {request: GET /tenants/42/a, claims: &tenant {org: {id: 42}}, expect: allowed}
              - {request: GET /tenants/43/a, claims: *tenant, expect: claim_mismatch}
              - {request: GET /a/../status, expect: path_ambiguous}
            """;

    @TempDir
    Path folder;

    private Tool tool;

    @BeforeEach
    void rules() {
        tool = new Tool(folder)
                .env("CLIENT_ID", "gate")
                .file("application.yml", "tokengate.routes-file: routes.yml\n")
                .file("routes.yml", "routes:\n" + WRITE + READ + OTHERS)
                .file("cases.yml", "\uFEFF" + CASES.replace("\n", "\r\n"));
    }

    @Test
    void casesPassWithNoIssuer() {
        tool.run("routes", "test", "cases.yml").exits(0).shows("10 passed, 0 failed");
    }

    @Test
    void ruleInTheWrongOrderIsCaught() {
        tool.file("routes.yml", "routes:\n" + READ + WRITE + OTHERS)
                .run("routes", "test", "cases.yml")
                .exits(1)
                .shows(
                        "FAILED case 1: DELETE https://shop.example.com/orders/7",
                        "Expected scope_missing, got allowed by seven.",
                        "routes[0] (seven, /*/7)",
                        "scopes: [orders:read]",
                        "9 passed, 1 failed");
    }

    @Test
    void rightAnswerByTheWrongRuleFails() {
        tool.file("cases.yml", "cases: [{request: DELETE /orders/7, expect: token_missing, rule: seven}]")
                .run("routes", "test", "cases.yml")
                .exits(1)
                .shows("got token_missing by write");
    }

    @Test
    void claimsAreReadAsTheirIssuersAreEvenWhileItIsDown() {
        int port = Ports.free();
        tool.file("application.yml", "tokengate: {routes-file: routes.yml, issuer.claims.scopes: [permissions]}")
                .file("cases.yml", """
                        cases:
                          - {request: GET /orders/7, claims: {permissions: [orders:read]}, expect: allowed}
                          - {request: GET /orders/7, claims: {iss: ISSUER, permissions: [orders:read]}, expect: allowed}
                          - {request: GET /pay, claims: {iss: ISSUER, auth_time: now}, expect: allowed}
                        """.replace("ISSUER", "'http://127.0.0.1:" + port + "/oauth2/default'"));
        tool.run("routes", "test", "cases.yml").exits(0);
        tool.env("ISSUER", "http://127.0.0.1:" + port + "/oauth2/default")
                .run("routes", "test", "cases.yml")
                .exits(0);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            cases: []                                                          | has no cases
            case: [{request: GET /a, expect: allowed}]                         | has no cases
            cases: [{request: GET /a, claim: {}, expect: allowed}]             | case 1: The keys of a case
            cases: [{request: /a, expect: allowed}]                            | not a method and a URL
            cases: [{request: GET a, expect: allowed}]                         | must start with a slash
            cases: [{request: GET /a, expect: denied}]                         | expect is missing or unknown
            cases: [{request: GET /a, expect: allowed, expect: route_denied}]  | line 1, is not valid YAML
            cases: [{request: GET /a, claims: , expect: allowed}]              | leave claims out
            cases: [{request: GET /a, claims: &a {b: *a}, expect: allowed}]    | at most 64 levels
            """)
    void typoInTheCasesIsAnError(String text, String message) {
        tool.file("cases.yml", text).run("routes", "test", "cases.yml").fails(2, message);
    }

    @Test
    void missingFilesAndBadRulesAreErrors() {
        tool.run("routes", "test", "other.yml").fails(2, "other.yml does not exist");
        tool.run("routes").fails(2, "tokengate routes --help");
        tool.file("routes.yml", "routes: [{path: /**}, {path: /a}]")
                .run("routes", "test", "cases.yml")
                .fails(2, "routes[1] (/a) can never be reached");
    }

    @Test
    void testWithNoRulesSaysSo() {
        tool.file("application.yml", "").run("routes", "test", "cases.yml").fails(2, "No rules were found");
    }

    @Test
    void explainNamesTheRuleItsNeedsAndTheAnswer() {
        String token = TokenBuilder.of(new OctetSequenceKey.Builder(new byte[32]).build())
                .claim("permissions", List.of("orders:write"))
                .scopes("orders:read")
                .sign();

        tool.run("routes", "explain", "delete", "https://shop.example.com/orders/7?a=b", token)
                .exits(1)
                .shows(
                        "Decided by routes[0] (write, /orders/{id})",
                        "scopes: [orders:write]",
                        "claims.scopes",
                        "REFUSED: 403 scope_missing");
        tool.run("routes", "explain", "GET", "/status").exits(0).shows("as anonymous", "ALLOWED");
        tool.run("routes", "explain", "GET", "/other").exits(1).shows("403 route_denied");
        tool.run("routes", "explain", "GET", "orders").fails(2, "must start with a slash");
        Outcome piped = tool.stdin(token)
                .run("routes", "explain", "--json", "GET", "/orders/7", "-")
                .exits(0);
        assertThat(piped.json().get("rule").asString()).isEqualTo("seven");
        assertThat(piped.json().at("/rules/0/terms/0").asString()).isEqualTo("scopes: [orders:read]");
        assertThat(piped.err()).contains("taken as verified");
    }
}
