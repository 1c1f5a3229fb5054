package dev.tokengate.revocation.hooks;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@ExtendWith(OutputCaptureExtension.class)
class HooksTest {
    private static final String EVENTS = "/hooks/okta/events";
    private static final String LOGOUT = "/hooks/okta/logout";
    private static final String PUBLIC_URL = "https://api.example.com";
    private static final String SECRET = "Basic " + UUID.randomUUID();
    private static final String DEACTIVATE = "user.lifecycle.deactivate";

    private final RSAKey pinned = TestKeys.rsa();
    private FakeOkta okta;
    private TestServer server;
    private Path folder;
    private String user;
    private String admin;

    @BeforeAll
    void start(@TempDir Path data) {
        folder = data;
        okta = FakeOkta.start();
        okta.mount("GET", "/oauth2/v1/keys", request -> switch (request.query().getOrDefault("client_id", "")) {
            case "0oaPinned" -> keys(okta.orgKey(), pinned);
            case "0oaSaml" -> Response.empty(400);
            default -> keys(okta.orgKey());
        });
        okta.mount("GET", "/own-keys", request -> keys(pinned));
        serve();
    }

    private static Response keys(RSAKey... keys) {
        return Response.json(
                200,
                Map.of(
                        "keys",
                        Stream.of(keys)
                                .map(key -> key.toPublicJWK().toJSONObject())
                                .toList()));
    }

    private void serve() {
        server = TestServer.trusting(
                        okta,
                        "--tokengate.data-dir=" + folder,
                        "--tokengate.public-url=" + PUBLIC_URL,
                        "--tokengate.hooks.okta.secret=" + SECRET,
                        "--tokengate.hooks.okta.extra-events=user.session.end,user.account.lock,application.user_membership.remove",
                        "--tokengate.hooks.okta.apps[0].id=0oaChosen",
                        "--tokengate.hooks.okta.apps[0].client-id=My-Shop",
                        "--tokengate.extra-issuers[0].issuer-uri=billing service",
                        "--tokengate.extra-issuers[0].jwk-set-uri=" + okta.keysUrl(),
                        "--tokengate.extra-issuers[1].issuer-uri=" + okta.orgIssuer() + "/realms/{tenant}",
                        "--tokengate.extra-issuers[1].jwk-set-uri=" + okta.keysUrl(),
                        "--tokengate.extra-issuers[1].tenants=acme",
                        "--tokengate.hooks.logout.client-id=" + FakeOkta.CLIENT_ID + ",0oaPinned,0oaSaml")
                .awaitReady();
    }

    @BeforeEach
    void newPeople() {
        user = "00u" + UUID.randomUUID();
        admin = "00u" + UUID.randomUUID();
    }

    @AfterAll
    void stop() {
        server.close();
        okta.close();
    }

    @Test
    void theChallengeIsAnsweredOnlyWithTheSecret() {
        String header = "X-Okta-Verification-Challenge";
        assertThat(server.http()
                        .get(EVENTS, header, "a\"b", "Authorization", SECRET)
                        .json())
                .isEqualTo(Json.read("{\"verification\": \"a\\\"b\"}"));
        assertThat(server.http().get(EVENTS, header, "abc").status()).isEqualTo(401);
        assertThat(server.http().get(EVENTS, "Authorization", SECRET).status()).isEqualTo(400);
    }

    @Test
    void aWrongSecretChangesNothing() {
        for (String wrong : List.of(
                SECRET + "x", SECRET.substring(6), "Bearer " + okta.token().sign())) {
            assertThat(server.http()
                            .post(EVENTS, delivery(event(DEACTIVATE)), "Authorization", wrong)
                            .status())
                    .isEqualTo(401);
        }
        assertThat(isCutOff("uid", user)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {EVENTS, LOGOUT})
    void credentialsAreCheckedBeforeTheBody(String path) {
        assertThat(server.http().post(path, "not json", bearer("wrong")).status())
                .isEqualTo(401);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                DEACTIVATE,
                "user.lifecycle.suspend",
                "user.lifecycle.delete.initiated",
                "user.session.clear",
                "user.authentication.universal_logout",
                "user.account.reset_password",
                "application.user_membership.remove",
                "user.session.end"
            })
    void aUserEventCutsOffIdAndLoginButNotTheAdmin(String type) {
        deliver(event(type));

        assertThat(isCutOff("uid", user)).isTrue();
        assertThat(isCutOff("sub", user + "@example.com")).isTrue();
        assertThat(isCutOff("uid", admin)).isFalse();
        assertThat(isCutOff("cid", "0oa" + user)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"application.lifecycle.deactivate", "application.lifecycle.delete"})
    void anAppEventCutsOffTheClient(String type) {
        deliver(event(type));

        assertThat(isCutOff("cid", "0oa" + user)).isTrue();
        assertThat(isCutOff("uid", user)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"user.session.end,SUCCESS,true", "user.account.lock,FAILURE,true", DEACTIVATE + ",SUCCESS,false"})
    void theActorIsTheUserOnlyInASignOutOrALock(String type, String result, boolean cutOff) {
        deliver(event(type, "target", null, "outcome", Map.of("result", result)));
        assertThat(isCutOff("uid", admin)).isEqualTo(cutOff);
    }

    @Test
    void aNameWithABlankAtItsEndIsCutOffAsItStandsAndTrimmed() {
        deliver(event(DEACTIVATE, "target", List.of(Map.of("type", "User", "id", user + "\u00A0"))));
        logOut(
                logoutToken().sign(),
                Map.of("format", "iss_sub", "iss", okta.orgIssuer() + "\u200B", "sub", admin + "\u00A0"));

        assertThat(List.of(user, user + "\u00A0", admin, admin + "\u00A0")).allMatch(name -> isCutOff("uid", name));
    }

    @Test
    void anAppsOwnClientIdIsCutOffThroughTheMap() {
        assertThat(isCutOff("cid", "My-Shop")).isFalse();
        deliver(event(
                "application.lifecycle.delete", "target", List.of(Map.of("type", "AppInstance", "id", "0oaChosen"))));
        assertThat(isCutOff("cid", "My-Shop")).isTrue();
    }

    @Test
    void unknownFailedAndOddEventsAreIgnoredWithoutHarmToTheBatch() {
        deliver(event("user.lifecycle.activate"), event(DEACTIVATE, "outcome", Map.of("result", "FAILURE")));
        assertThat(isCutOff("uid", user)).isFalse();

        deliver(null, 5, Map.of(), event(DEACTIVATE, "target", "text"), event(DEACTIVATE, "published", "soon"));
        assertThat(isCutOff("uid", user)).isTrue();
    }

    @Test
    void theCutOffIsAtTheLatestEventsTimeWhateverTheOrder() {
        Instant time = Instant.now().minusSeconds(600);
        deliver(event(DEACTIVATE, "published", time.toString()));
        deliver(event(DEACTIVATE, "published", time.minusSeconds(300).toString()));

        assertThat(server.me(okta.token().claim("uid", user).claim("iat", time).sign())
                        .status())
                .isEqualTo(401);
        assertThat(isCutOff("uid", user)).isFalse();
    }

    @Test
    void anEventFromTheFutureDoesNotLockTheUserOut() {
        deliver(event(DEACTIVATE, "published", "2999-01-01T00:00:00.000Z"));

        assertThat(isCutOff("uid", user)).isTrue();
        String later = okta.token()
                .claim("uid", user)
                .claim("iat", Instant.now().plusSeconds(2))
                .sign();
        assertThat(server.me(later).status()).isEqualTo(200);
    }

    @Test
    void aLargeBatchIsTakenUpToTheLimit() {
        Object[] events = new Object[500];
        for (int i = 0; i < events.length; i++) {
            user = "00uBatch" + i;
            events[i] = event(DEACTIVATE, "displayMessage", "x".repeat(4000));
        }
        deliver(events);

        assertThat(isCutOff("uid", "00uBatch0") && isCutOff("uid", "00uBatch499"))
                .isTrue();
        String oversized = "POST " + EVENTS + " HTTP/1.1\r\nHost: localhost\r\nAuthorization: " + SECRET
                + "\r\nContent-Type: application/json\r\nContent-Length: 4194305\r\n\r\n{";
        assertThat(server.http().raw(oversized).status()).isEqualTo(413);
        assertThat(server.http().post(EVENTS, "{}", "Authorization", SECRET).status())
                .isEqualTo(400);
    }

    @Test
    void universalLogoutTakesAnEmailInAnyCaseAndWarnsOfTheFormat(CapturedOutput log) {
        assertThat(logOut(logoutToken().sign(), email(user.toUpperCase(Locale.ROOT)))
                        .status())
                .isEqualTo(204);
        assertThat(isCutOff("sub", user + "@Example.com")).isTrue();
        assertThat(log).contains("Choose the format iss_sub");
    }

    @Test
    void eachListedAppMayCallAndAPinnedKeySpeaksForItsAppAlone() {
        assertThat(logOut(logoutToken().key(pinned).sign(), email(user)).reason())
                .isEqualTo("key_unknown");
        assertThat(logOut(logoutToken().key(pinned).claim("sub", "0oaPinned").sign(), email(user))
                        .status())
                .isEqualTo(204);
        assertThat(isCutOff("sub", user + "@example.com")).isTrue();

        Map<String, String> ofNamedIssuer = Map.of("format", "iss_sub", "iss", "billing service", "sub", admin);
        assertThat(logOut(logoutToken().claim("sub", "0oaSaml").sign(), ofNamedIssuer)
                        .status())
                .isEqualTo(204);
        assertThat(isCutOff("uid", admin)).isTrue();
    }

    @Test
    void theKeysAddressCanBeGiven() {
        try (TestServer other = TestServer.trusting(
                        okta,
                        "--tokengate.public-url=" + PUBLIC_URL,
                        "--tokengate.hooks.logout.client-id=" + FakeOkta.CLIENT_ID,
                        "--tokengate.hooks.logout.jwk-set-uri=" + okta.orgIssuer() + "/own-keys")
                .awaitReady()) {
            String body = Json.write(Map.of("sub_id", email(user)));
            assertThat(other.http()
                            .post(LOGOUT, body, bearer(logoutToken().sign()))
                            .reason())
                    .isEqualTo("key_unknown");
            assertThat(other.http()
                            .post(LOGOUT, body, bearer(logoutToken().key(pinned).sign()))
                            .status())
                    .isEqualTo(204);
        }
    }

    @Test
    void universalLogoutTakesAUserIdOfAKnownIssuer() {
        String token = logoutToken().sign();
        assertThat(logOut(token, Map.of("format", "iss_sub", "iss", "https://other.example", "sub", user))
                        .status())
                .isEqualTo(404);
        assertThat(logOut(token, Map.of("format", "opaque", "id", user)).status())
                .isEqualTo(400);
        assertThat(logOut(token, Map.of("format", "email")).status()).isEqualTo(400);
        assertThat(isCutOff("uid", user)).isFalse();

        assertThat(logOut(token, Map.of("format", "iss_sub", "iss", okta.orgIssuer(), "sub", user))
                        .status())
                .isEqualTo(204);
        assertThat(isCutOff("uid", user)).isTrue();
    }

    Stream<Arguments> wrongLogoutTokens() {
        return Stream.of(
                arguments("type_not_allowed", okta.token()),
                arguments("type_not_allowed", logoutToken().header("typ", "JWT")),
                arguments("issuer_untrusted", logoutToken().claim("iss", okta.issuer())),
                arguments("key_unknown", logoutToken().key(okta.signingKey())),
                arguments(
                        "signature_invalid",
                        logoutToken()
                                .key(okta.signingKey())
                                .header("kid", okta.orgKey().getKeyID())),
                arguments("audience_mismatch", logoutToken().claim("aud", server.url() + LOGOUT)),
                arguments("client_not_allowed", logoutToken().claim("sub", "0oaOther")),
                arguments(
                        "token_expired",
                        logoutToken().claim("exp", Instant.now().minusSeconds(100))),
                arguments("claim_missing", logoutToken().without("jti")));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("wrongLogoutTokens")
    void aWrongLogoutTokenChangesNothing(String reason, TokenBuilder token) {
        assertThat(logOut(token.sign(), email(user)).reason()).isEqualTo(reason);
        assertThat(isCutOff("sub", user + "@example.com")).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"acme,204", "unlisted,404"})
    void universalLogoutKnowsATenantsIssuer(String tenant, int status) {
        var subject = Map.of("format", "iss_sub", "iss", okta.orgIssuer() + "/realms/" + tenant, "sub", user);
        assertThat(logOut(logoutToken().sign(), subject).status()).isEqualTo(status);
    }

    @Test
    void aLogoutTokenIsNoAccessToken() {
        String token = okta.token().header("typ", "global-token-revocation+jwt").sign();
        assertThat(server.me(token).reason()).isEqualTo("type_not_allowed");
        assertThat(server.me(logoutToken().sign()).status()).isEqualTo(401);
    }

    @Test
    void aLogoutTokenWorksOnceEvenAcrossARestart() {
        String token = logoutToken().sign();
        String unused = logoutToken().sign();
        assertThat(logOut(token, email(user)).status()).isEqualTo(204);
        assertThat(logOut(token, email(admin)).reason()).isEqualTo("token_revoked");

        server.close();
        serve();

        assertThat(logOut(token, email(admin)).reason()).isEqualTo("token_revoked");
        assertThat(isCutOff("sub", admin + "@example.com")).isFalse();
        assertThat(logOut(unused, email(user)).status()).isEqualTo(204);
    }

    @Test
    void whatCouldNotBeStoredGets503AndCanBeRetried() throws SQLException {
        String token = logoutToken().sign();
        try (Connection database = DriverManager.getConnection("jdbc:sqlite:" + folder.resolve("revocations.db"));
                Statement sql = database.createStatement()) {
            sql.execute("BEGIN IMMEDIATE");
            assertThat(logOut(token, email(user)).reason()).isEqualTo("store_unavailable");
            assertThat(server.http()
                            .post(EVENTS, delivery(event(DEACTIVATE)), "Authorization", SECRET)
                            .status())
                    .isEqualTo(503);
        }

        assertThat(logOut(token, email(user)).status()).isEqualTo(204);
        assertThat(isCutOff("sub", user + "@example.com")).isTrue();
    }

    private boolean isCutOff(String claim, String value) {
        Http.Reply reply = server.me(okta.token()
                .claim(claim, value)
                .claim("iat", Instant.now().minusSeconds(60))
                .sign());
        assertThat(reply.reason()).isIn(null, "token_revoked");
        return reply.status() != 200;
    }

    private Map<String, Object> event(String type, Object... changes) {
        return eventBy(admin, user, type, changes);
    }

    static Map<String, Object> eventBy(String admin, String user, String type, Object... changes) {
        Map<String, Object> event = Json.object(
                "uuid", UUID.randomUUID().toString(),
                "published", Instant.now().toString(),
                "eventType", type,
                "actor", person(admin),
                "outcome", Map.of("result", "SUCCESS"),
                "target", List.of(Map.of("type", "AppInstance", "id", "0oa" + user), person(user)));
        event.putAll(Json.object(changes));
        return event;
    }

    static Map<String, Object> person(String id) {
        return Map.of("type", "User", "id", id, "alternateId", id + "@example.com");
    }

    private static String delivery(Object... events) {
        return Json.write(Map.of("eventType", "com.okta.event_hook", "data", Map.of("events", events)));
    }

    private void deliver(Object... events) {
        Http.Reply reply = server.http().post(EVENTS, delivery(events), "Authorization", SECRET);
        assertThat(reply.status()).as(reply.body()).isEqualTo(204);
    }

    private TokenBuilder logoutToken() {
        Instant now = Instant.now();
        return TokenBuilder.of(okta.orgKey())
                .header("typ", "global-token-revocation+jwt")
                .claim("jti", UUID.randomUUID().toString())
                .claim("iss", okta.orgIssuer())
                .claim("sub", FakeOkta.CLIENT_ID)
                .claim("aud", PUBLIC_URL + LOGOUT)
                .claim("iat", now)
                .claim("nbf", now.minusSeconds(300))
                .claim("exp", now.plusSeconds(300));
    }

    private static Map<String, String> email(String name) {
        return Map.of("format", "email", "email", name + "@example.com");
    }

    private Http.Reply logOut(String token, Map<String, String> subject) {
        return server.http().post(LOGOUT, Json.write(Map.of("sub_id", subject)), bearer(token));
    }
}
