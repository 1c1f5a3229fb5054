package dev.tokengate.token;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.nimbusds.jose.CompressionAlgorithm;
import com.nimbusds.jose.EncryptionMethod;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.JWEObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.RSAEncrypter;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class EncryptedTokenTest {
    private static final RSAKey OLD = encryptionKey();
    private static final RSAKey NEW = encryptionKey();
    private static FakeOkta okta;
    private static TestServer server;

    @TempDir
    static Path folder;

    private static RSAKey encryptionKey() {
        return new RSAKey.Builder(TestKeys.rsa()).keyUse(KeyUse.ENCRYPTION).build();
    }

    @BeforeAll
    static void start() throws Exception {
        okta = FakeOkta.start();
        Path jwk = Files.writeString(folder.resolve("old.json"), OLD.toJSONString());
        Path pem = Files.writeString(
                folder.resolve("new.pem"),
                "-----BEGIN PRIVATE KEY-----\n"
                        + Base64.getMimeEncoder()
                                .encodeToString(NEW.toPrivateKey().getEncoded()) + "\n-----END PRIVATE KEY-----\n");
        server = TestServer.trusting(
                        okta, "--tokengate.issuer.decryption-key-locations=" + jwk.toUri() + "," + pem.toUri())
                .awaitReady();
    }

    @AfterAll
    static void stop() {
        server.close();
        okta.close();
    }

    private static JWEHeader.Builder usual() {
        return new JWEHeader.Builder(JWEAlgorithm.RSA_OAEP_256, EncryptionMethod.A256GCM).contentType("JWT");
    }

    private static String encrypt(String inner, RSAKey key, JWEHeader.Builder header) {
        try {
            JWEObject token = new JWEObject(header.keyID(key.getKeyID()).build(), new Payload(inner));
            token.encrypt(new RSAEncrypter(key));
            return token.serialize();
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
    }

    private static String encrypt(String inner) {
        return encrypt(inner, NEW, usual());
    }

    static Stream<Arguments> results() {
        String good = okta.token().sign();
        String[] parts = encrypt(good).split("\\.");
        parts[3] = new StringBuilder(parts[3]).reverse().toString();
        return Stream.of(
                arguments("the new key", encrypt(good), null),
                arguments("the old key", encrypt(good, OLD, usual()), null),
                arguments("not encrypted", good, null),
                arguments("another key", encrypt(good, encryptionKey(), usual()), "key_unknown"),
                arguments("changed", String.join(".", parts), "key_unknown"),
                arguments(
                        "RSA1_5",
                        encrypt(
                                good,
                                NEW,
                                new JWEHeader.Builder(JWEAlgorithm.parse("RSA1_5"), EncryptionMethod.A256GCM)),
                        "algorithm_not_allowed"),
                arguments(
                        "compressed",
                        encrypt(good, NEW, usual().compressionAlgorithm(CompressionAlgorithm.DEF)),
                        "token_malformed"),
                arguments("bare claims inside", encrypt(Json.write(okta.token().claims())), "token_malformed"),
                arguments("unsigned inside", encrypt(okta.token().unsigned()), "algorithm_not_allowed"),
                arguments("encrypted twice", encrypt(encrypt(good)), "token_malformed"),
                arguments(
                        "signed by a stranger",
                        encrypt(okta.token()
                                .key(TestKeys.rsa())
                                .header("kid", okta.signingKey().getKeyID())
                                .sign()),
                        "signature_invalid"),
                arguments(
                        "for another audience",
                        encrypt(okta.token().claim("aud", "other").sign()),
                        "audience_mismatch"),
                arguments(
                        "expired",
                        encrypt(okta.token()
                                .claim("exp", Instant.now().minusSeconds(600))
                                .sign()),
                        "token_expired"));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource
    void results(String name, String token, String reason) {
        Http.Reply reply = server.me(token);
        assertThat(reply.status()).as(reply.body()).isEqualTo(reason == null ? 200 : 401);
        assertThat(reply.reason()).isEqualTo(reason);
        assertThat(server.bean(TokenDecoder.class).report(token).valid()).isEqualTo(reason == null);
    }

    @Test
    void aReturningTokenComesFromTheCacheWithItsInnerClaims() {
        String token = encrypt(okta.token().claim("tenant", "acme").sign());
        String first = server.me(token).body();
        long hits = server.bean(TokenCache.class).hits();
        assertThat(server.me(token).body()).isEqualTo(first).contains("acme");
        assertThat(server.bean(TokenCache.class).hits()).isEqualTo(hits + 1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aRevokedTokenStaysRevokedInAnyWrapping(boolean hasId) {
        TokenBuilder builder = okta.token().claim("sub", UUID.randomUUID().toString());
        String inner = (hasId ? builder : builder.without("jti")).sign();
        String cached = encrypt(inner);
        assertThat(server.me(cached).status()).isEqualTo(200);
        String[] admin = Http.bearer(okta.token().scopes("revocations:write").sign());
        assertThat(server.http()
                        .post("/api/revocations", Json.write(Map.of("token", encrypt(inner))), admin)
                        .status())
                .isEqualTo(201);
        for (String same : List.of(cached, encrypt(inner, OLD, usual()), inner)) {
            assertThat(server.me(same).reason()).isEqualTo("token_revoked");
        }
    }
}
