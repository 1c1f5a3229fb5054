package dev.tokengate.cli;

import dev.tokengate.testing.FakeRealms;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands under settings whose only issuers are templates. */
class TenantCommandsTest {
    private final FakeRealms realms = new FakeRealms();
    private Tool tool;

    @BeforeEach
    void settings(@TempDir Path folder) {
        tool = new Tool(folder).file("application.yml", """
                tokengate:
                  extra-issuers:
                    - {issuer-uri: "URL/realms/{tenant}", tenants: [acme], jws-algorithms: ES256}
                    - {issuer-uri: "URL/open/{tenant}", tenants: ["*"], jws-algorithms: ES256}
                  routes: [{path: "/shops/{shop}/**", tenant: "{shop}"}]
                """.replace("URL", realms.url()));
    }

    @AfterEach
    void stop() {
        realms.close();
    }

    @Test
    void verifyAnswersAsTheServerDoes() {
        String acme = realms.token("/realms/acme").sign();
        tool.run("verify", acme).exits(0);
        tool.run("verify", "--issuer", realms.url() + "/realms/acme", acme).exits(0);
        tool.run("verify", "--audience", "other", acme).exits(1).shows("audience_mismatch");
        tool.run("verify", realms.token("/realms/globex").sign())
                .exits(1)
                .shows("issuer_untrusted", "must be in tenants");
        tool.run(
                        "verify",
                        realms.token("/realms/acme")
                                .claim("iss", realms.url() + "/open/none")
                                .sign())
                .exits(1)
                .shows("does not know the token's tenant");
    }

    @Test
    void doctorChecksListedTenantsAndTheOneThatIsNamed() {
        tool.run("doctor").exits(3).shows("/realms/acme", "404");
        realms.token("/realms/acme");
        tool.run("doctor").exits(0).shows("Discovery names " + realms.url() + "/realms/acme", "--issuer");
        realms.token("/open/globex");
        tool.run("doctor", "--issuer", realms.url() + "/open/globex").exits(0).shows("ES256");
    }

    @Test
    void routesTestReadsTheTenantFromTheIssuer() {
        tool.file("cases.yml", """
                cases:
                  - {request: GET /shops/acme/a, claims: {iss: URL/realms/acme}, expect: allowed}
                  - {request: GET /shops/globex/a, claims: {iss: URL/realms/acme}, expect: claim_mismatch}
                  - {request: GET /shops/acme/a, claims: {tenant: acme}, expect: claim_mismatch}
                """.replace("URL", realms.url()));
        tool.run("routes", "test", "cases.yml").exits(0);
        tool.run("routes", "explain", "GET", "/shops/acme/a").shows("tenant: {shop}");
    }

    @Test
    void commandsThatNeedOneIssuerAskForIt() {
        tool.env("CLIENT_ID", "a").env("CLIENT_SECRET", "b").run("token").fails(2, "--issuer");
        tool.run("keygen", "--alg", "ES256").exits(0);
        tool.run("sign", "--key", "private.pem").fails(2, "as --iss.");
        tool.run("sign", "--key", "private.pem", "--iss", realms.url() + "/realms/acme")
                .exits(0);
    }
}
