package dev.tokengate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.testing.FakeOAuth;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.TestKeys;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code token}, {@code introspect} and {@code revoke} against the fake Okta. */
class IssuerCommandsTest {
    private final FakeOkta okta = FakeOkta.start();
    private final FakeOAuth oauth = okta.oauth();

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
    void optionsWinOverTheSettings() {
        oauth.register("other", "an imported secret: 100% +odd");
        tool.file("secret", "an imported secret: 100% +odd\r\n");
        Outcome reply = tool.run(
                "token", "--client-id", "other", "--secret-file", "secret", "--scope", "orders:write", "--json");
        tool.run(
                        "verify",
                        "--client-id",
                        "other",
                        "--scope",
                        "orders:write",
                        reply.exits(0).out())
                .exits(0);
    }

    @Test
    void missingSettingsAreNamedBeforeAnyCall() {
        tool.env("CLIENT_SECRET", "").run("token").fails(2, "CLIENT_SECRET");
        tool.file("key", TestKeys.ec(Curve.P_256).toJSONString())
                .run("token", "--secret-file", "key")
                .fails(2, "--key");
        tool.env("CLIENT_ID", "").run("token").fails(2, "CLIENT_ID");
        tool.env("ISSUER", "").run("token").fails(2, "ISSUER");
        assertThat(okta.requests()).isZero();
    }

    @Test
    void refusalsComeWithTheirFix() {
        tool.run("token", "--scope", "unknown").fails(1, "invalid_scope", "not configured", "SCOPE");
        tool.env("TOKENGATE_CLIENT_AUTH_METHOD", "basic");
        oauth.failNext(401, "access_denied", "Policy evaluation failed");
        tool.run("token").fails(1, "access policy");
        oauth.app().grants("refresh_token");
        tool.run("token").fails(1, "unauthorized_client", "grant type");
    }

    @ParameterizedTest
    @ValueSource(strings = {"token", "introspect", "revoke"})
    void bothErrorShapesAndOutagesAreUnderstood(String command) {
        tool.stdin(okta.token().sign());
        for (boolean oauthShape : List.of(true, false)) {
            oauth.rateLimit(Duration.ofMinutes(1), oauthShape);
            tool.run(command).fails(3, "rate limit", "Try again after 20");
        }
        oauth.rateLimit(Duration.ZERO, false);
        tool.env("CLIENT_SECRET", "wrong").run(command).fails(1, "invalid_client", "secret supplied", "CLIENT_SECRET");
        for (int status : List.of(400, 401)) {
            oauth.unknownClientStatus(status);
            tool.env("CLIENT_ID", "nobody").run(command).fails(1, "Invalid value for 'client_id'");
        }
        okta.fault(FakeOkta.Fault.HTML_PAGE);
        tool.run(command).fails(3, "HTML");
        okta.stop();
        tool.run(command).fails(3, "cannot be reached");
    }

    @Test
    void theIssuersTextCannotLeakASecretOrSteerTheTerminal() {
        tool.env("TOKENGATE_CLIENT_AUTH_METHOD", "post");
        oauth.failNext(401, "invalid_client", "\u001B[2J got " + FakeOkta.CLIENT_SECRET);
        assertThat(tool.run("token").fails(1, "[hidden]").err()).doesNotContain(FakeOkta.CLIENT_SECRET, "\u001B");
        oauth.failNextInOktaShape(503, "E0000010", "Read-only mode");
        tool.run("token").fails(3, "E0000010", "Read-only mode");
        okta.mount(
                "POST", "/oauth2/default/v1/token", request -> Response.json(200, Map.of("access_token", "a\r\nX: y")));
        tool.run("token").fails(3, "no usable access_token");
        okta.mount("POST", "/oauth2/default/v1/introspect", request -> Response.json(200, Map.of("active", "true")));
        tool.run("introspect", "opaque").fails(3, "does not say");
    }

    @Test
    void aKeyAuthenticatesAtEveryEndpointEvenThroughTheNonceExchange() {
        JWK key = TestKeys.ec(Curve.P_256);
        oauth.app().key(key).requireDpop(true);
        tool.file("key", key.toJSONString()).run("token", "--key", "key").fails(1, "--dpop-key");
        String token = tool.run("token", "--key", "key", "--dpop-key", "key").line();
        tool.run("verify", "--dpop-key", "key", token).exits(0);
        tool.run("introspect", "--key", "key", token).exits(0);
        tool.run("revoke", "--key", "key", token).exits(0).shows("REVOKED");
        tool.run("introspect", "--key", "key", "--kid", "wrong", token).fails(1, "kid is invalid");
    }

    @Test
    void aRotatedRefreshTokenIsWrittenBack() throws IOException {
        Path file = folder.resolve("refresh");
        String first = oauth.refreshToken("orders:write");
        tool.file("refresh", "{\"note\":\"mine\",\"refresh_token\":\"" + first + "\"}");
        assertThat(tool.run("token", "--refresh-token-file", "refresh", "--json")
                        .exits(0)
                        .json()
                        .has("refresh_token"))
                .isFalse();
        assertThat(file).content().contains("mine").doesNotContain(first);
        SignTest.assertOwnerOnly(file);
        tool.run(
                        "verify",
                        "--scope",
                        "orders:write",
                        tool.run("token", "--refresh-token-file", "refresh").line())
                .exits(0);
    }

    @Test
    void aFailedRefreshLeavesTheFile() {
        String token = oauth.refreshToken("orders:read");
        tool.run("token", "--refresh-token-file", "refresh").fails(2, "does not exist");
        oauth.rateLimit(Duration.ofMinutes(1), true);
        tool.file("refresh", token)
                .run("token", "--refresh-token-file", "refresh")
                .fails(3, "rate limit");
        oauth.rateLimit(Duration.ZERO, true);
        oauth.revoke(token);
        tool.run("token", "--refresh-token-file", "refresh").fails(1, "invalid_grant", "Sign in again");
        assertThat(folder.resolve("refresh")).hasContent(token);
    }

    @Test
    void aRefreshTokenIsNotSpentUnlessTheNextCanBeKept() throws IOException {
        Files.createDirectory(folder.resolve("refresh.lock"));
        tool.file("refresh", oauth.refreshToken("orders:read"))
                .run("token", "--refresh-token-file", "refresh")
                .fails(2, "cannot be written");
        assertThat(oauth.tokenRequests()).isEmpty();
    }

    @Test
    void theDeviceFlowWaitsAsToldAndSavesTheRefreshToken() {
        oauth.register("native", null);
        tool.onPause(err -> {
            assertThat(err).contains("/activate", oauth.lastUserCode());
            // The second poll comes at once, which the issuer answers with slow_down.
            if (tool.pauses.size() == 3) {
                oauth.failNextInOktaShape(500, "E0000009", "Internal Server Error");
            } else if (tool.pauses.size() == 4) {
                oauth.approveDevice(oauth.lastUserCode());
            }
        });
        String token = tool.run("token", "--device", "--client-id", "native", "--refresh-token-file", "refresh")
                .line();
        assertThat(tool.pauses).map(Duration::toSeconds).containsExactly(5L, 5L, 10L, 15L);
        tool.run("verify", token).exits(0).shows(FakeOkta.USER_ID);
        tool.run("token", "--client-id", "native", "--refresh-token-file", "refresh")
                .line();
        tool.run("token", "--device", "--refresh-token-file", "refresh").fails(2, "already exists");
    }

    @Test
    void theDeviceFlowEnds() {
        assertThat(tool.run("token", "--device").exits(1).err()).contains("in time");
        tool.onPause(err -> oauth.refuseDevice(oauth.lastUserCode(), "access_denied"));
        assertThat(tool.run("token", "--device").exits(1).err()).contains("declined");
    }

    @Test
    void anOpaqueTokenIsIntrospectedAndRevoked() {
        String token = oauth.opaqueToken(okta.clientToken());
        tool.run("introspect", token).exits(0).shows("ACTIVE", FakeOkta.CLIENT_ID);
        tool.run("revoke", token).exits(0).shows("REVOKED");
        tool.run("introspect", token).exits(1).shows("INACTIVE");
    }

    @Test
    void revokeSaysWhatReallyHappened() {
        String token = tool.run("token").line();
        oauth.register("native", null);
        tool.run("revoke", "--client-id", "native", token).fails(1, "still active");
        tool.run("revoke", "an-opaque-token-mistyped").exits(0).shows("INACTIVE");
        okta.mount("POST", "/oauth2/default/v1/introspect", request -> Response.empty(403));
        tool.run("revoke", token).exits(0).shows("could not confirm");
    }

    @ParameterizedTest
    @ValueSource(strings = {"alice.with.a.long.name@example.com", "alice", FakeOkta.USER_ID, FakeOkta.CLIENT_ID})
    void revokePointsToTheDenylistForWhatIsNoToken(String name) {
        tool.run("revoke", name).fails(2, "nothing was revoked", "revocations add --subject");
        tool.env("ISSUER", "").run("revoke", name).fails(2, "revocations add --subject");
        assertThat(okta.requests()).isZero();
    }

    @Test
    void audienceAndResourceAreSentWithEveryGrant() {
        tool.file("refresh", oauth.refreshToken("orders:read"))
                .onPause(err -> oauth.approveDevice(oauth.lastUserCode()));
        for (String grant : List.of("--json", "--device", "--refresh-token-file=refresh")) {
            tool.run("token", grant, "--audience", "api://orders", "--resource", "https://api.example.com/a?b=c&d")
                    .exits(0);
        }
        assertThat(oauth.tokenRequests())
                .hasSize(3)
                .allSatisfy(request -> assertThat(request.form())
                        .containsEntry("audience", "api://orders")
                        .containsEntry("resource", "https://api.example.com/a?b=c&d"));
        tool.run("token", "--audience", "").fails(2, "--audience is empty");
    }

    @Test
    void anEncryptedTokenIsNeverSentNorCalledDeadWithoutProof() {
        RSAKey key = TestKeys.rsa();
        String inner = okta.token().sign();
        tool.file("key", key.toJSONString()).stdin(TestKeys.encrypt(inner, key));
        tool.run("introspect").fails(2, "encrypted", "--decryption-key");
        tool.run("revoke").fails(2, "encrypted", "/api/revocations");
        tool.run("revoke", "--decryption-key", "key", TestKeys.encrypt("opaque", key))
                .exits(1);
        assertThat(okta.requests()).isZero();

        tool.run("introspect", "--decryption-key", "key").exits(0);
        tool.run("revoke", "--decryption-key", "key").exits(0).shows("REVOKED");
        tool.run("introspect", inner).exits(1);

        // From here on the issuer looks like one that does not know the inner token.
        tool.run("revoke", "--decryption-key", "key").fails(1, "may still be live");
        assertThat(tool.run("introspect", "--decryption-key", "key").exits(1).err())
                .contains("may still be live");
        okta.mount("POST", "/oauth2/default/v1/introspect", request -> Response.empty(403));
        tool.run("revoke", "--decryption-key", "key").fails(1, "may still be live");
    }

    @Test
    void anIssuerThatIsNoUrlIsAskedOnlyAtItsIntrospectionUri() {
        tool.env("ISSUER", "billing service")
                .env("SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_JWK_SET_URI", okta.keysUrl())
                .env("TOKENGATE_ISSUER_INTROSPECTION_URI", okta.issuer() + "/v1/introspect");

        tool.run("introspect", okta.token().sign()).exits(0);
        tool.run("token").fails(2, "is no URL");
    }

    @Test
    void aRefreshTokenIsTakenOutOfAReply() {
        tool.stdin(Json.write(Map.of("access_token", "dead", "refresh_token", oauth.refreshToken("orders:read"))));
        tool.run("introspect", "--type", "refresh_token").exits(0);
        tool.run("revoke", "--type", "refresh_token").exits(0).shows("REVOKED");
        assertThat(tool.run("introspect", "--type", "refresh_token", "--json")
                        .exits(1)
                        .json()
                        .get("active")
                        .asBoolean())
                .isFalse();
    }
}
