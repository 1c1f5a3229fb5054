package dev.tokengate.revocation;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.tokengate.local.LocalIssuer;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import tools.jackson.databind.JsonNode;

@ExtendWith(OutputCaptureExtension.class)
class RevocationApiTest {
    private static final String REVOKED = "token_revoked";

    private static FakeOkta okta;
    private static FakeOkta second;
    private static TestServer server;
    private static Admin admin;

    @BeforeAll
    static void start() {
        okta = FakeOkta.start();
        second = FakeOkta.start();
        server = TestServer.trusting(
                        okta,
                        "--tokengate.extra-issuers[0].issuer-uri=" + second.issuer(),
                        "--tokengate.introspection.mode=opaque",
                        "--tokengate.client.id=" + FakeOkta.CLIENT_ID,
                        "--tokengate.client.secret=" + FakeOkta.CLIENT_SECRET,
                        "--spring.profiles.active=local")
                .awaitReady();
        admin = Admin.of(server.http(), okta);
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
        second.close();
    }

    @AfterEach
    void resetClock() {
        server.clock().reset();
    }

    @Test
    void eachRouteNeedsItsScope() {
        JsonNode entry = admin.revoke("jti", "scoped");
        Admin reader =
                new Admin(server.http(), okta.token().scopes("revocations:read").sign());
        Admin writer = new Admin(
                server.http(), okta.token().scopes("revocations:write").sign());

        assertThat(reader.post("jti", "x").status()).isEqualTo(403);
        assertThat(reader.delete(entry)).isEqualTo(403);
        assertThat(writer.list("").status()).isEqualTo(403);
        assertThat(server.http().post("/api/logout", "").status()).isEqualTo(401);
    }

    static Stream<TokenBuilder> tokensToLogOut() {
        return Stream.of(
                okta.token(),
                okta.token().without("jti"),
                okta.token().claim("jti", ""),
                okta.token().claim("jti", "x".repeat(2000)),
                okta.token().claim("jti", " tab\tand\nline é"));
    }

    @ParameterizedTest
    @MethodSource("tokensToLogOut")
    void logoutRevokesThatTokenAlone(TokenBuilder builder) {
        String token = builder.sign();

        assertThat(server.http()
                        .send("POST", "/api/logout", null, bearer(token))
                        .status())
                .isEqualTo(204);

        assertThat(admin.resultFor(token)).isEqualTo(REVOKED);
        assertThat(admin.resultFor(okta.token().without("jti").claim("other", 1).sign()))
                .isEqualTo("ok");
        String[] verifier = bearer(okta.token().scopes("tokens:verify").sign());
        assertThat(server.http()
                        .post("/api/tokens/verify", Json.write(Map.of("token", token)), verifier)
                        .reason())
                .isEqualTo(REVOKED);
    }

    @Test
    void aLocalTokenWithoutIssuerCanLogOut() {
        String token = server.bean(LocalIssuer.class)
                .sign(Map.of("user_id", 1, "exp", Instant.now().getEpochSecond() + 600));
        assertThat(server.http()
                        .send("POST", "/api/logout", null, bearer(token))
                        .status())
                .isEqualTo(204);
        assertThat(admin.resultFor(token)).isEqualTo(REVOKED);
    }

    @Test
    void anotherSpellingOfTheSignatureStaysRevoked() {
        String token = okta.token().without("jti").claim("spelling", true).sign();
        // The last character of an RS256 signature has four bits to spare.
        String respelled = token.substring(0, token.length() - 1) + (char) (token.charAt(token.length() - 1) + 1);
        assertThat(admin.resultFor(respelled)).isEqualTo("ok");

        assertThat(admin.revoke("token", token).path("kind").asString()).isEqualTo("digest");

        assertThat(admin.resultFor(respelled)).isEqualTo(REVOKED);
    }

    @Test
    void aTokensEntryOutlastsTheTokenAndItsSkew() {
        Instant expiry = Instant.ofEpochSecond(Instant.now().getEpochSecond() + 100);
        String token = okta.token().claim("exp", expiry).sign();

        JsonNode entry = admin.revoke("token", token + "\n");

        assertThat(Instant.parse(entry.path("expiresAt").asString())).isEqualTo(expiry.plusSeconds(600));
        server.clock().freezeAt(expiry.plusSeconds(59));
        assertThat(admin.resultFor(token)).isEqualTo(REVOKED);
    }

    @Test
    void anUnverifiedTokenCannotShortenOrNarrowItsEntry() {
        TokenBuilder token = okta.token();
        String real = token.sign();

        JsonNode entry = admin.revoke(
                "token", token.claim("exp", 1).claim("iss", second.issuer()).sign());

        assertThat(entry.path("expiresAt").isNull()).isTrue();
        assertThat(admin.resultFor(real)).isEqualTo(REVOKED);
    }

    @Test
    void aCutOffOutlastsAnyToken() {
        String token = okta.token()
                .claim("uid", "00uLong")
                .claim("exp", Instant.now().plus(Duration.ofDays(800)))
                .sign();
        admin.revoke("subject", "00uLong");

        server.clock().advance(Duration.ofDays(700));
        server.bean(Sweeper.class).sweep();

        assertThat(admin.resultFor(token)).isEqualTo(REVOKED);
    }

    @Test
    void anIssuerNarrowsAnEntry() {
        String here = okta.token().claim("sub", "both").sign();
        String there = second.token().claim("sub", "both").sign();

        admin.revoke("subject", "both", "issuer", second.issuer());
        assertThat(List.of(admin.resultFor(here), admin.resultFor(there))).containsExactly("ok", REVOKED);

        admin.revoke("subject", "both");
        assertThat(admin.resultFor(here)).isEqualTo(REVOKED);
        assertThat(admin.values("value=both&limit=1")).hasSize(2);
    }

    @Test
    void caseMattersInIdsButNotInAddresses() {
        String bySub = okta.token().claim("sub", "dora@EXAMPLE.com").sign();
        String byEmail = okta.token().claim("email", "DORA@example.com").sign();
        String otherId = okta.token().claim("uid", "00uabc").sign();

        admin.revoke("subject", "Dora@example.com");
        admin.revoke("subject", "00uABC");

        assertThat(Stream.of(bySub, byEmail, otherId).map(admin::resultFor)).containsExactly(REVOKED, REVOKED, "ok");
    }

    @Test
    void anIntrospectedTokenIsRevokedByItsTextOrItsJti() {
        TokenBuilder named = okta.token();
        String byText = okta.oauth().opaqueToken(okta.token());
        String byJti = okta.oauth().opaqueToken(named);
        String byLogout = okta.oauth().opaqueToken(okta.token().without("jti"));
        assertThat(Stream.of(byText, byJti, byLogout).map(admin::resultFor)).containsOnly("ok");

        admin.revoke("token", byText);
        admin.revoke("jti", named.claims().get("jti"));
        server.http().send("POST", "/api/logout", null, bearer(byLogout));

        assertThat(Stream.of(byText, byJti, byLogout).map(admin::resultFor)).containsOnly(REVOKED);
        assertThat(admin.resultFor(okta.oauth().opaqueToken(okta.token()))).isEqualTo("ok");
    }

    @Test
    void anUnknownFilterIsNotIgnored() {
        Http.Reply reply = server.http()
                .get(
                        "/api/revocations?subject=a",
                        Http.bearer(okta.token().scopes("revocations:read").sign()));
        assertThat(reply.status()).isEqualTo(400);
        assertThat(reply.body()).contains("kind=subject");
    }

    @Test
    void opaqueTokensWithTwoDotsAreToldApart() {
        assertThat(admin.revoke("token", "v2.local.first").path("id"))
                .isNotEqualTo(admin.revoke("token", "v2.local.second").path("id"));
    }

    static Stream<Arguments> badBodies() {
        String token = okta.token().sign();
        return Stream.of(
                bad("exactly one of"),
                bad("exactly one of", "jti", "a", "subject", "b"),
                bad("member isuer", "jti", "a", "isuer", "b"),
                bad("is empty", "subject", " "),
                bad("must be a string", "client", 5),
                bad("longer than 1024", "jti", "a".repeat(1025)),
                bad("longer than 500", "jti", "a", "note", "n".repeat(501)),
                bad("control character", "subject", "a\nb"),
                bad("whole token", "jti", token),
                bad("not one that this server trusts", "jti", "a", "issuer", okta.issuer() + "/"),
                bad("not from the issuer", "token", token, "issuer", second.issuer()),
                bad("in the past", "jti", "a", "expiresAt", "2001-01-01T00:00:00Z"),
                bad("must be a time", "jti", "a", "expiresAt", "tomorrow"),
                bad("must be a time", "jti", "a", "expiresAt", 1_900_000_000_000L),
                bad("word Bearer", "token", "Bearer " + token),
                bad("cut short", "token", token.substring(1)),
                bad("quotes", "token", '"' + token + '"'),
                bad("truncated", "token", token.substring(0, 150)),
                bad("word for nothing", "token", "null"),
                bad("is empty", "token", ""),
                bad("32 KiB", "token", "a".repeat(33_000)));
    }

    private static Arguments bad(String detail, Object... members) {
        return arguments(detail, members);
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("badBodies")
    void aBadBodyIsNamed(String detail, Object[] members) {
        Http.Reply reply = admin.post(members);
        assertThat(reply.status()).isEqualTo(400);
        assertThat(reply.json().path("detail").asString()).contains(detail);
    }

    @ParameterizedTest
    @ValueSource(strings = {"limit=0", "limit=1001", "limit=x", "kind=user", "cursor=!!", "cursor=YWJj"})
    void aBadQueryIsNamed(String query) {
        Http.Reply reply = admin.list(query);
        assertThat(reply.status()).isEqualTo(400);
        assertThat(reply.json().path("detail").asString()).contains(query.split("=")[0]);
    }

    @Test
    void changesAreLoggedWithTheirCreatorAndWithoutTheToken(CapturedOutput log) {
        TokenBuilder token = okta.token();
        String target = "jti=\"" + token.claims().get("jti") + "\" issuer=\"" + okta.issuer() + "\"";

        admin.delete(admin.revoke("token", token.sign(), "note", "leaked"));

        assertThat(log.getOut())
                .contains("Revoked: " + target + " by=\"operator via console\" note=\"leaked\"")
                .contains("Revocation deleted: " + target + " by=\"operator via console\"")
                .doesNotContain(token.sign());
    }

    @ParameterizedTest
    @ValueSource(strings = {"/hooks/okta/events", "/hooks/okta/logout"})
    void aHookThatIsNotSetUpIsAnUnknownRoute(String path) {
        assertThat(server.http().post(path, "{}").reason()).isEqualTo("token_missing");
        assertThat(server.http().post(path, "{}", bearer(admin.token())).status())
                .isEqualTo(404);
    }
}
