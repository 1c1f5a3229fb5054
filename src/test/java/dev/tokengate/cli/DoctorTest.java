package dev.tokengate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.JWK;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DoctorTest {
    private final FakeOkta okta = FakeOkta.start();

    @TempDir
    Path folder;

    private Tool tool;

    @BeforeEach
    void newTool() {
        tool = new Tool(folder).client(okta.issuer(), FakeOkta.CLIENT_ID, FakeOkta.CLIENT_SECRET);
    }

    @AfterEach
    void stop() {
        okta.close();
    }

    @Test
    void everyStepHasOneLine() {
        assertThat(tool.run("doctor")
                        .exits(0)
                        .checks("passed token")
                        .out()
                        .lines()
                        .map(line -> line.split(" +")[1]))
                .containsExactly(
                        "settings discovery issuer keys clock client claims token routes store hooks".split(" "));
    }

    @Test
    void settings() {
        tool.env("ISSUER", "").run("doctor").exits(2).checks("failed settings").shows("OKTA_OAUTH2_ISSUER");
        tool.env("SPRING_PROFILES_ACTIVE", "local").run("doctor").exits(0).shows("local tokens");
        assertThat(folder).isEmptyDirectory();
        tool.env("SECRET", "short").run("doctor").exits(2).shows("too short");
    }

    @Test
    void discovery() {
        tool.run("doctor", "--issuer", okta.orgIssuer() + "/default")
                .exits(3)
                .checks("failed discovery")
                .shows("404", "/oauth2/default");
        okta.fault(FakeOkta.Fault.RATE_LIMITED);
        tool.run("doctor").exits(3).shows("429", "Try again");
        okta.stop();
        tool.run("doctor")
                .exits(3)
                .checks("failed discovery", "skipped keys", "skipped clock", "skipped client")
                .shows("HTTPS_PROXY");
    }

    @Test
    void issuer() {
        tool.run("doctor", "--issuer", okta.orgIssuer())
                .exits(2)
                .checks("failed issuer")
                .shows("org server");
        okta.announceIssuer(okta.issuer() + "/");
        tool.run("doctor").exits(2).checks("failed issuer", "passed keys", "skipped client");
    }

    @Test
    void theOrgServerIsFineWithIntrospection() {
        JWK key = TestKeys.ec(Curve.P_256);
        okta.oauth().app().key(key);
        tool.env("ISSUER", okta.orgIssuer())
                .env("TOKENGATE_INTROSPECTION_MODE", "always")
                .env("OKTA_OAUTH2_AUDIENCE", okta.orgIssuer())
                .file("key", key.toJSONString());
        tool.run("doctor", "--key", "key").exits(0).checks("passed issuer", "passed client", "passed token");
    }

    @Test
    void keys() {
        tool.run("doctor", TestServer.JWT + "jws-algorithms=ES256").exits(2).shows("Set jws-algorithms to [RS256]");
        okta.withdraw(okta.signingKey().getKeyID());
        tool.run("doctor").exits(3).checks("failed keys");
        okta.publish(Map.of("kty", "unknown"));
        tool.run("doctor").exits(3).checks("failed keys").shows("no usable signing key");
        tool.run("verify", "--jwks-url", okta.keysUrl(), Tool.FIXED_TOKEN).fails(3, "no usable signing key");
        okta.publish(TestKeys.rsa(1024).toPublicJWK().toJSONObject());
        tool.run("doctor").exits(2).shows("too weak");
    }

    @Test
    void aKeyFileNeedsNoIssuer() {
        tool.env("CLIENT_SECRET", "")
                .file("key", okta.signingKey().toPublicJWK().toJSONString());
        tool.run("doctor", TestServer.JWT + "public-key-location=" + folder.resolve("key"))
                .exits(0)
                .checks("skipped discovery", "passed keys");
        assertThat(okta.requests()).isZero();
    }

    @Test
    void extraIssuersAreCheckedToo() {
        tool.run("doctor", "--tokengate.extra-issuers[0].issuer-uri=" + okta.orgIssuer() + "/gone")
                .exits(3)
                .checks("passed token", "failed discovery");
    }

    @Test
    void clock() {
        okta.clockOffset(Duration.ofMinutes(-5));
        tool.run("doctor").exits(2).checks("failed clock").shows("5 min ahead of", "NTP");
        tool.run("doctor", "--tokengate.clock-skew=10m").exits(0).checks("passed clock");
    }

    @Test
    void client() {
        tool.env("OKTA_OAUTH2_AUDIENCE", "shop")
                .run("doctor")
                .exits(1)
                .checks("passed client", "failed token")
                .shows("api://default");
        tool.env("SCOPE", "").run("doctor").exits(0).checks("passed client", "skipped token");
        okta.oauth().app().requireDpop(true);
        tool.env("OKTA_OAUTH2_AUDIENCE", "")
                .run("doctor")
                .exits(1)
                .checks("failed client")
                .shows("--dpop-key");
        tool.file("key", TestKeys.ec(Curve.P_256).toJSONString());
        tool.run("doctor", "--dpop-key", "key", "--scope", "orders:read")
                .exits(0)
                .checks("passed token");
        tool.env("CLIENT_ID", "nobody").run("doctor").exits(1).shows("Invalid value for 'client_id'");
    }

    @Test
    void showsWhichClaimsGaveTheScopesAndTheClient() {
        tool.run("doctor").exits(0).shows("Scopes: from scp. Groups: none. Client: from cid.");
        tool.run("doctor", "--tokengate.issuer.claims.scopes=roles").shows("Scopes: none");
        tool.run("doctor", "--scope", "orders:read", "--tokengate.issuer.claims.scopes=roles")
                .shows("The claim \"scp\" has it", "claims.scopes");
    }

    @Test
    void rulesAndResources() {
        tool.file("routes.yml", "routes: [{path: /a/b}, {path: /a/**}]").env("TOKENGATE_ROUTES_FILE", "routes.yml");
        tool.run("doctor").exits(0).checks("passed routes");
        tool.run("doctor", "--tokengate.resources[0].url=https://a.test", "--tokengate.resources[0].audiences=other")
                .exits(2)
                .checks("failed settings");
        tool.run(
                        "doctor",
                        "--tokengate.resources[0].url=https://a.test",
                        "--tokengate.resources[0].audiences=api://default")
                .exits(0)
                .checks("warning routes")
                .shows("Give the rule a host");
        tool.file("routes.yml", "routes: [{path: /a/**}, {path: /a/b}]");
        tool.run("doctor").exits(2).checks("failed routes", "passed store").shows("can never be reached");
    }

    @Test
    void store() {
        tool.run("doctor", "--tokengate.revocation.create-store=false").exits(2).checks("failed store");
        tool.run(
                        "doctor",
                        "--tokengate.revocation.store=redis",
                        "--spring.data.redis.host=127.0.0.1",
                        "--spring.data.redis.port=" + Ports.free())
                .exits(3)
                .checks("failed store");
    }

    @Test
    void hooks() {
        tool.env("TOKENGATE_HOOKS_OKTA_SECRET", "short").env("TOKENGATE_HOOKS_LOGOUT_CLIENT_ID", "app");
        tool.run("doctor").exits(0).checks("warning hooks", "passed hooks");
        tool.run("doctor", "--tokengate.hooks.okta.extra-events=user.sneeze")
                .exits(2)
                .checks("failed hooks");
        tool.run("doctor", "--tokengate.hooks.logout.issuer-uri=" + okta.orgIssuer() + "/gone")
                .exits(3)
                .checks("failed hooks");
    }

    /** With its keys on loopback and no client, the issuer itself is not called. */
    @Test
    void warnsOfAnIssuerThatServesEveryone() {
        tool = new Tool(folder)
                .env("ISSUER", "https://token.actions.githubusercontent.com")
                .env("SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_JWK_SET_URI", okta.keysUrl());
        tool.run("doctor").exits(0).checks("warning issuer").shows("require-claims");
        tool.file("application.yml", "tokengate.issuer.require-claims: [{name: repository_id, any-of: 7}]");
        assertThat(tool.run("doctor").exits(0).out()).doesNotContain("warning");
    }

    @Test
    void anIssuerWithoutAPathNeedNotBeAnOktaOrg() {
        try (LoopbackServer other = new LoopbackServer(
                null,
                request -> LoopbackServer.Response.json(
                        200, Map.of("issuer", "http://" + request.header("Host"), "jwks_uri", okta.keysUrl())))) {
            Outcome outcome = new Tool(folder).env("ISSUER", other.url()).run("doctor");
            assertThat(outcome.exits(0).checks("passed issuer").out()).doesNotContain("Okta");
        }
    }

    @Test
    void anIssuersNameNeedNotBeAUrl() {
        tool.env("ISSUER", "our login").env("SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_JWK_SET_URI", okta.keysUrl());
        tool.run("doctor").exits(0).checks("skipped discovery", "passed keys", "skipped client");
        tool.run("doctor", "--tokengate.introspection.mode=opaque").exits(2).checks("failed settings");
        tool.run("token").fails(2, "no URL");
    }
}
