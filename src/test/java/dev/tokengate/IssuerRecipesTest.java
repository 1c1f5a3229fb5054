package dev.tokengate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.nimbusds.jose.EncryptionMethod;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.JWEObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.RSAEncrypter;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Recipe;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import dev.tokengate.token.Caller;
import dev.tokengate.token.VerifiedJwt;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.ParseException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.yaml.snakeyaml.Yaml;

/** The recipes of docs/issuers.md as written, with a key file in place of the issuer's keys so that nothing is fetched. */
class IssuerRecipesTest {
    private static final RSAKey KEY = TestKeys.rsa();
    private static final String OKTA = """
            {"iss": "https://example.okta.com/oauth2/default", "aud": "api://default", "sub": "ada@example.com",
             "ver": 1, "jti": "AT.1", "uid": "00u1", "cid": "0oa1", "scp": ["read"], "groups": ["staff"]}""";

    /**
     * Each issuer's ID tokens, as what differs from its access token; null takes a claim away. The audience stays the
     * API's, as it does when one app is both client and API, so only the token's shape can give it away. The other
     * recipes' issuers have no second kind of token: what Google, GitHub and Kubernetes give a service is an ID token.
     */
    private static final Map<String, List<String>> ID_TOKENS = Map.of(
            "Okta", List.of("{jti: 'ID.1', uid: null, cid: null, scp: null, amr: ['pwd'], auth_time: 1}"),
            "Auth0",
                    List.of(
                            "{aud: 'spa', azp: null, scope: null, permissions: null, sid: 's'}",
                            "{azp: null, scope: null, permissions: null, nonce: 'n'}"),
            "Entra",
                    List.of(
                            "{azp: null, scp: null, tid: 't', name: 'Ada'}",
                            "{azp: null, scp: null, tid: 't', ver: '1.0'}",
                            "{azp: null, scp: null, tid: 't', nonce: 'n'}"),
            "Cognito",
                    List.of("{aud: '1example23456789', client_id: null, scope: null, token_use: 'id', at_hash: 'h'}"),
            "Keycloak", List.of("{typ: 'ID', scope: null, at_hash: 'h'}", "{typ: 'ID'}"),
            "Zitadel",
                    List.of(
                            "{client_id: 'app', at_hash: 'h', nonce: 'n'}",
                            "{client_id: 'app', auth_time: 1, at_hash: 'h'}",
                            "{client_id: 'app', auth_time: 1, nonce: 'n'}",
                            "{client_id: 'app', auth_time: 1}",
                            "{auth_time: 1}"),
            "Spring Authorization Server",
                    List.of("{scope: null, azp: 'shop-frontend', jti: 'j', sid: 's', auth_time: 1}"),
            "Duende", List.of("{client_id: null, scope: null, at_hash: 'h', sid: 's', auth_time: 1}"));

    /** In the same notation, access tokens that resemble an ID token. */
    private static final Map<String, List<String>> OTHER_ACCESS_TOKENS = Map.of(
            "Entra", List.of("{scp: null, tid: 't'}", "{scp: null, tid: 't', ver: '1.0', azp: null, appid: 'daemon'}"),
            "Keycloak", List.of("{nonce: 'n', auth_time: 1, azp: 'account'}"),
            "Zitadel",
                    List.of(
                            "{azp: null, client_id: 'app', jti: 'j'}",
                            "{client_id: 'app', jti: 'j', 'urn:zitadel:iam:org:project:roles': null}"),
            "Spring Authorization Server", List.of("{scope: null, jti: 'j'}"));

    @TempDir
    Path folder;

    /** The heading; a token's claims; the user, client, scopes and groups read from them; a claim that must not differ. */
    static Stream<Arguments> shapes() {
        return Stream.of(
                arguments("Okta", OKTA, "00u1 0oa1 [read] [staff]", "aud"),
                arguments("Auth0", """
                {"iss": "https://example.eu.auth0.com/", "sub": "auth0|1", "azp": "spa", "scope": "openid read",
                 "aud": ["https://orders.example.com", "https://example.eu.auth0.com/userinfo"],
                 "permissions": ["read", "write"]}""", "auth0|1 spa [openid, read, write] []", "aud"),
                arguments("Entra", """
                {"iss": "https://login.microsoftonline.com/11111111-1111-1111-1111-111111111111/v2.0", "ver": "2.0",
                 "aud": "22222222-2222-2222-2222-222222222222", "sub": "pairwise", "oid": "o1", "azp": "spa",
                 "uti": "u", "scp": "read write", "roles": ["Clerk"], "groups": ["g1"]}""", "o1 spa [read, write] [Clerk, g1]", "aud"),
                arguments("Cognito", """
                {"iss": "https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_Example", "sub": "s1", "jti": "j",
                 "client_id": "1example23456789", "token_use": "access", "scope": "orders/read",
                 "cognito:groups": ["staff"], "username": "ada"}""", "s1 1example23456789 [orders/read] [staff]", "client_id token_use"),
                arguments("Keycloak", """
                {"iss": "https://keycloak.example.com/realms/shop", "aud": ["api://default", "account"], "sub": "s1",
                 "typ": "Bearer", "azp": "app", "scope": "read", "realm_access": {"roles": ["manager"]},
                 "resource_access": {"orders.api": {"roles": ["clerk"]}, "account": {"roles": ["view"]}}}""", "s1 app [read] [manager, clerk]", "aud"),
                arguments("GitHub Actions", """
                {"iss": "https://token.actions.githubusercontent.com", "aud": "https://orders.example.com",
                 "sub": "repo:example/shop:ref:refs/heads/main", "jti": "j", "actor": "ada",
                 "repository": "example/shop", "ref": "refs/heads/main"}""", "null null [] []", "repository ref"),
                arguments("Google", """
                {"iss": "https://accounts.google.com", "aud": "https://orders.example.com", "sub": "107", "azp": "107",
                 "email": "billing@example.iam.gserviceaccount.com", "email_verified": true}""", "null 107 [] []", "email email_verified"),
                arguments("Kubernetes", """
                        {"iss": "https://cluster.example.com", "aud": ["https://orders.example.com"],
                         "sub": "system:serviceaccount:shop:billing", "kubernetes.io": {"namespace": "shop"}}""", "null null [] []", "kubernetes.io"),
                arguments("Zitadel", """
                        {"iss": "https://example.zitadel.cloud", "aud": ["200000000000000001", "app"], "sub": "17",
                         "azp": "app", "urn:zitadel:iam:org:project:roles": {"clerk": {"1": "example.com"}}}""", "17 app [clerk] []", "aud"),
                arguments("Spring Authorization Server", """
                        {"iss": "https://auth.example.com", "aud": "shop-frontend", "sub": "ada", "scope": ["read"]}""", "ada shop-frontend [read] []", "aud"),
                arguments("Duende", """
                        {"iss": "https://identity.example.com", "aud": "orders", "sub": "s1", "client_id": "app",
                         "scope": ["read"], "role": "clerk"}""", "s1 app [read] [clerk]", "aud"),
                arguments("A service with a key file", """
                {"iss": "billing-service", "aud": "api://default", "sub": "billing", "scope": "read"}""", "null null [read] []", "iss"));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("shapes")
    void acceptsTheIssuersAccessTokensAndNoOthers(String heading, String claims, String read, String decisive)
            throws Exception {
        try (TestServer server = start(Recipe.under(heading))) {
            String token = token(claims).sign();
            assertThat(server.me(token).status()).as(server.me(token).body()).isEqualTo(200);
            Caller caller = ((VerifiedJwt) server.bean(JwtDecoder.class).decode(token)).caller();
            assertThat(caller.userId() + " " + caller.clientId() + " " + caller.scopes() + " " + caller.groups())
                    .isEqualTo(read);
            for (String changes : ID_TOKENS.getOrDefault(heading, List.of())) {
                Http.Reply reply = server.me(changed(claims, changes));
                assertThat(reply.status()).as(changes).isEqualTo(401);
                assertThat(reply.reason()).as(changes).isIn("type_not_allowed", "audience_mismatch");
            }
            for (String changes : OTHER_ACCESS_TOKENS.getOrDefault(heading, List.of())) {
                assertThat(server.me(changed(claims, changes)).status())
                        .as(changes)
                        .isEqualTo(200);
            }
            for (String claim : decisive.split(" ")) {
                assertThat(server.me(token(claims).claim(claim, "other").sign()).status())
                        .as(claim)
                        .isEqualTo(401);
                assertThat(server.me(token(claims).without(claim).sign()).status())
                        .as(claim)
                        .isEqualTo(401);
            }
        }
    }

    @Test
    void anEncryptedTokenIsOpenedWithTheNamedKey() throws Exception {
        RSAKey ours =
                new RSAKey.Builder(TestKeys.rsa()).keyUse(KeyUse.ENCRYPTION).build();
        Path file = Files.writeString(folder.resolve("private.json"), ours.toJSONString());
        JWEObject sealed = new JWEObject(
                new JWEHeader(JWEAlgorithm.RSA_OAEP_256, EncryptionMethod.A256GCM),
                new Payload(token(OKTA).sign()));
        sealed.encrypt(new RSAEncrypter(ours));
        try (TestServer server = start(Recipe.under("Encrypted tokens").with("private.pem", file.toString()))) {
            assertThat(server.me(sealed.serialize()).body()).contains("ada@example.com");
            assertThat(server.me(token(OKTA).sign()).status()).isEqualTo(200);
        }
    }

    private TestServer start(Recipe recipe) throws IOException {
        Path key = Files.writeString(
                folder.resolve("public.json"), KEY.toPublicJWK().toJSONString());
        return TestServer.start(recipe.savedIn(folder), TestServer.JWT + "public-key-location=" + key);
    }

    private static String changed(String claims, String changes) throws ParseException {
        TokenBuilder token = token(claims);
        new Yaml().<Map<String, Object>>load(changes).forEach((name, value) -> {
            if (value == null) {
                token.without(name);
            } else {
                token.claim(name, value);
            }
        });
        return token.sign();
    }

    private static TokenBuilder token(String claims) throws ParseException {
        TokenBuilder token = TokenBuilder.of(KEY)
                .claim("iat", Instant.now())
                .claim("exp", Instant.now().plusSeconds(3600));
        JSONObjectUtils.parse(claims).forEach(token::claim);
        return token;
    }
}
