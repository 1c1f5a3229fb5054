package dev.tokengate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JWEObject;
import com.nimbusds.jose.crypto.RSADecrypter;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.KeyOperation;
import com.nimbusds.jose.jwk.OctetSequenceKey;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.key.KeyFile;
import dev.tokengate.testing.SelfSigned;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TokenBuilder;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Key;
import java.security.KeyFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.jose4j.jwe.JsonWebEncryption;
import org.jose4j.jwk.JsonWebKeySet;
import org.jose4j.jws.JsonWebSignature;
import org.jose4j.jwt.consumer.JwtConsumerBuilder;
import org.jose4j.keys.HmacKey;
import org.jose4j.keys.resolvers.JwksVerificationKeyResolver;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Key files in their many forms, and tokens exchanged with jose4j, which shares no code with Nimbus. */
class OwnKeyTest {
    private static final RSAKey RSA = TestKeys.rsa();
    private static final String CLAIMS = "{\"sub\":\"zoë\",\"exp\":4102444800}";

    @TempDir
    Path folder;

    private Tool tool;

    @BeforeEach
    void newTool() throws Exception {
        tool = new Tool(folder)
                .file("rsa.pem", pem("PRIVATE KEY", RSA.toPrivateKey()))
                .file("rsa.pub", pem("PUBLIC KEY", RSA.toPublicKey()));
    }

    @ParameterizedTest
    @ValueSource(strings = {"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"})
    void keyPairsInteroperate(String algorithm) throws Exception {
        tool.run("keygen", "--alg", algorithm).exits(0);
        String ours = tool.run("sign", "--key", "private.pem", "--alg", algorithm, "--payload", CLAIMS)
                .line();
        JsonWebKeySet published = new JsonWebKeySet(Files.readString(folder.resolve("jwks.json")));
        JwtConsumerBuilder reader = new JwtConsumerBuilder()
                .setVerificationKeyResolver(new JwksVerificationKeyResolver(published.getJsonWebKeys()));
        assertThat(reader.build().processToClaims(ours).getSubject()).isEqualTo("zoë");

        String body = Files.readString(folder.resolve("private.pem")).replaceAll("-----.*", "");
        Key key = KeyFactory.getInstance(
                        algorithm.equals("EdDSA") ? algorithm : algorithm.startsWith("ES") ? "EC" : "RSA")
                .generatePrivate(new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(body)));
        String theirs = signedByJose4j(algorithm, key);
        tool.run("verify", "--key", "jwks.json", theirs)
                .exits(0)
                .shows("zoë")
                .checks("skipped issuer", "skipped audience");
        tool.run("verify", "--key", "public.pem", "--alg", algorithm, theirs).exits(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"HS256", "HS384", "HS512"})
    void secretsInteroperate(String algorithm) throws Exception {
        HmacKey key = new HmacKey(Tool.SECRET.getBytes(UTF_8));
        tool.file("secret", Tool.SECRET + "\r\n");
        String ours = tool.run("sign", "--secret-file", "secret", "--alg", algorithm, "--payload", CLAIMS)
                .line();
        assertThat(new JwtConsumerBuilder()
                        .setVerificationKey(key)
                        .build()
                        .processToClaims(ours)
                        .getSubject())
                .isEqualTo("zoë");
        tool.run("verify", "--secret-file", "secret", "--alg", algorithm, signedByJose4j(algorithm, key))
                .exits(0);
    }

    @Test
    void everyFormOfPrivateKeySigns() throws Exception {
        ECKey ec = TestKeys.ec(Curve.P_256);
        tool.file("ec.pub", ec.toPublicJWK().toJSONString());
        String certificateFirst = SelfSigned.create().pem() + pem("PRIVATE KEY", RSA.toPrivateKey());
        String signOnly = new RSAKey.Builder(RSA)
                .keyOperations(Set.of(KeyOperation.SIGN))
                .build()
                .toJSONString();
        for (String form :
                List.of(traditional(RSA.toPrivateKey()), signOnly, new JWKSet(RSA).toString(false), certificateFirst)) {
            tool.run(
                            "verify",
                            "--key",
                            "rsa.pub",
                            tool.file("key", form).run("sign", "--key", "key").line())
                    .exits(0);
        }
        for (String form : List.of(pem("PRIVATE KEY", ec.toPrivateKey()), ec.toJSONString())) {
            String token = tool.file("key", form)
                    .run("sign", "--key", "key", "--kid", ec.getKeyID())
                    .line();
            tool.run("verify", "--key", "ec.pub", token).exits(0);
        }
    }

    @Test
    void aPemFileReadsAsPeopleSaveIt() throws Exception {
        String token = tool.run("sign", "--key", "rsa.pem").line();
        List<UnaryOperator<String>> changes = List.of(
                text -> "\uFEFF" + text.replace("\n", "\r\n"),
                text -> "Bag Attributes\n  friendlyName: mine\n" + text,
                text -> text.indent(4),
                text -> text.replaceAll("-----.*|\n", ""),
                text -> text.replaceAll("-----.*", ""),
                text -> text.replace("\n", " "),
                text -> "KEY=\"" + text.replace("\n", "\\n") + "\"");
        for (UnaryOperator<String> change : changes) {
            tool.file("key", change.apply(pem("PUBLIC KEY", RSA.toPublicKey())))
                    .run("verify", "--key", "key", token)
                    .exits(0);
        }
    }

    @Test
    void aWrongKindOfFileIsNamed() throws Exception {
        String token = Tool.FIXED_TOKEN;
        tool.run("verify", "--key", "rsa.pem", token).fails(2, "private key", "public key is needed");
        tool.run("sign", "--key", "rsa.pub").fails(2, "public key where a private key is needed");
        tool.run("sign", "--key", "missing.pem").fails(2, "missing.pem does not exist");
        tool.run("sign", "--key", ".").fails(2, "is a folder");
        tool.file("key", "hello").run("sign", "--key", "key").fails(2, "no RSA, EC or Ed25519 key");
        tool.file("key", "").run("sign", "--key", "key").fails(2, "is empty");
        tool.file("key", "{}").run("sign", "--key", "key").fails(2, "not a valid JWK");
        tool.file("key", pem("ENCRYPTED PRIVATE KEY", RSA.toPrivateKey()))
                .run("sign", "--key", "key")
                .fails(2, "encrypted");
        tool.file("key", pem("PRIVATE KEY", RSA.toPrivateKey()).substring(0, 300))
                .run("sign", "--key", "key")
                .fails(2, "cut short");
        tool.file("key", pem("PRIVATE KEY", RSA.toPrivateKey()).repeat(2))
                .run("sign", "--key", "key")
                .fails(2, "several");
        tool.run("verify", "--key", "rsa.pub", "--secret-file", "key", token).fails(2, "Only one");
    }

    @Test
    void aPublicKeyIsNeverAnHmacSecret() throws Exception {
        String text = Files.readString(folder.resolve("rsa.pub")).strip();
        String forged = signedByJose4j("HS256", new HmacKey(text.getBytes(UTF_8)));
        tool.run("verify", "--key", "rsa.pub", forged).exits(1).checks("failed algorithm", "skipped signature");
        tool.run("verify", "--key", "rsa.pub", "--alg", "HS256", forged).fails(2, "never taken as an HMAC secret");
        tool.run("verify", "--secret-file", "rsa.pub", forged).fails(2, "never taken as an HMAC secret");
        tool.env("SECRET", text).run("verify", forged).fails(2, "never taken as an HMAC secret");
    }

    @Test
    void aPublicKeyInAnotherWrappingIsNoSecretEither() throws Exception {
        byte[] der = RSA.toPublicKey().getEncoded();
        tool.file("line", Base64.getEncoder().encodeToString(der))
                .run("verify", "--secret-file", "line", Tool.FIXED_TOKEN)
                .fails(2, "never taken as an HMAC secret");
        tool.run("verify", "--key", "line", tool.run("sign", "--key", "rsa.pem").line())
                .exits(0);
        for (byte[] k : List.of(der, Files.readAllBytes(folder.resolve("rsa.pub")))) {
            tool.file("key", new OctetSequenceKey.Builder(k).build().toJSONString())
                    .run("verify", "--key", "key", signedByJose4j("HS256", new HmacKey(k)))
                    .fails(2, "never taken as an HMAC secret");
        }
    }

    @Test
    void aJwkOfTypeOctVerifies() throws Exception {
        byte[] secret = Tool.SECRET.getBytes(UTF_8);
        OctetSequenceKey jwk = new OctetSequenceKey.Builder(secret).build();
        String token = signedByJose4j("HS256", new HmacKey(secret));
        for (String form : List.of(jwk.toJSONString(), new JWKSet(jwk).toString(false))) {
            tool.file("key", form)
                    .run("verify", "--key", "key", "--alg", "HS256", token)
                    .exits(0);
        }
        tool.run("verify", "--key", "key", signedByJose4j("HS256", new HmacKey(new byte[64])))
                .exits(1)
                .checks("failed signature");
        tool.file("key", new OctetSequenceKey.Builder(new byte[16]).build().toJSONString())
                .run("verify", "--key", "key", token)
                .fails(2, "too weak", "16 bytes");
    }

    @Test
    void aKeyWhoseProofsTheServerRefusesIsNoDpopKey() {
        tool.run("keygen", "--alg", "EdDSA").exits(0);
        String token = tool.run("sign", "--key", "private.pem").line();

        tool.run("proof", "--dpop-key", "private.pem", "--url", "https://a.test/")
                .fails(2, "RSA or EC");
        tool.run("verify", "--key", "public.pem", "--dpop-key", "public.pem", token)
                .fails(2, "RSA or EC");
    }

    @Test
    void keygenMakesAPairForEncryptedTokens() throws Exception {
        tool.run("keygen", "--alg", "rsa-oaep-256").exits(0).shows("jwk.json");
        RSAKey given = RSAKey.parse(Files.readString(folder.resolve("jwk.json")));
        assertThat(given.toJSONObject())
                .containsOnlyKeys("kty", "n", "e", "kid", "use", "alg")
                .containsEntry("use", "enc")
                .containsEntry("alg", "RSA-OAEP-256");

        JsonWebEncryption message = new JsonWebEncryption();
        message.setAlgorithmHeaderValue("RSA-OAEP-256");
        message.setEncryptionMethodHeaderParameter("A256GCM");
        message.setKey(given.toPublicKey());
        message.setPayload("hello");
        JWEObject received = JWEObject.parse(message.getCompactSerialization());
        received.decrypt(new RSADecrypter(KeyFile.privateKey(Files.readString(folder.resolve("private.pem")))
                .toRSAKey()));
        assertThat(received.getPayload()).hasToString("hello");

        String token = TestKeys.encrypt(
                tool.run("sign", "--key", "rsa.pem", "--sub", "ann").line(), given);
        tool.run("decode", token).fails(1, "--decryption-key");
        tool.run("decode", "--decryption-key", "private.pem", token).exits(0).shows("ann");
        tool.run("verify", "--decryption-key", "private.pem", "--key", "rsa.pub", token)
                .exits(0);
        tool.run("keygen", "--alg", "RSA1_5", "--force").fails(2, "RSA-OAEP-256");
    }

    @Test
    void aPayloadWithoutExpiryIsWarnedOf() {
        assertThat(tool.run("sign", "--key", "rsa.pem", "--payload", "{}")
                        .exits(0)
                        .err())
                .contains("no exp");
        tool.run(
                        "verify",
                        "--key",
                        "rsa.pub",
                        tool.run("sign", "--key", "rsa.pem", "--payload", "{}").line())
                .exits(1)
                .shows("no exp claim", "Have it issued with one");
        assertThat(tool.run("sign", "--key", "rsa.pem", "--payload", CLAIMS)
                        .exits(0)
                        .err())
                .isEmpty();
    }

    @Test
    void ignoringTheExpirySkipsThatCheckAloneAndSaysSo() {
        for (String claims : List.of("{}", "{\"exp\":1}")) {
            tool.stdin(tool.run("sign", "--key", "rsa.pem", "--payload", claims).line());
            tool.run("verify", "--key", "rsa.pub").exits(1).shows("--ignore-expiry");
            tool.run("verify", "--key", "rsa.pub", "--ignore-expiry")
                    .exits(0)
                    .checks("skipped expiry")
                    .shows("VALID, ignoring its expiry");
            tool.run("verify", "--key", "rsa.pub", "--ignore-expiry", "--json")
                    .exits(0)
                    .shows("The expiry is ignored.");
            tool.run("verify", "--key", "rsa.pub", "--ignore-expiry", "--audience", "a")
                    .exits(1);
        }
        tool.stdin(tool.run("sign", "--payload", "{}").line())
                .run("verify", "--ignore-expiry")
                .exits(0);
        tool.stdin(tool.run("sign", "--payload", "{\"nbf\":4102444800}").line());
        tool.run("verify", "--ignore-expiry").exits(1).checks("failed not_before");
    }

    @Test
    void theTokenDoesNotChooseTheAlgorithm() throws Exception {
        Outcome other = tool.run("verify", "--key", "rsa.pub", signedByJose4j("PS256", RSA.toPrivateKey()));
        other.exits(1).checks("failed algorithm").shows("--alg");
        assertThat(tool.run("verify", "--key", "rsa.pub", "--audience", "a", Tool.FIXED_TOKEN)
                        .out())
                .doesNotContain("OKTA_", "profile local");
        tool.run(
                        "verify",
                        "--key",
                        "rsa.pub",
                        TokenBuilder.of(RSA).payload(CLAIMS).unsigned())
                .exits(1)
                .shows("not signed");
    }

    @Test
    void weakKeysNeedToBeAllowed() throws Exception {
        RSAKey weak = TestKeys.rsa(1024);
        tool.file("weak.pem", pem("PRIVATE KEY", weak.toPrivateKey()))
                .file("weak.pub", pem("PUBLIC KEY", weak.toPublicKey()));
        tool.run("sign", "--key", "weak.pem").fails(2, "too weak", "1024", "--allow-weak-key");
        assertThat(tool.run("proof", "--dpop-key", "weak.pem", "--url", "https://api.test")
                        .fails(2, "too weak")
                        .err())
                .doesNotContain("--allow-weak-key");
        String token = tool.run("sign", "--key", "weak.pem", "--allow-weak-key").line();
        tool.run("verify", "--key", "weak.pub", token).exits(1).shows("too weak", "1024 bits", "--allow-weak-key");
        tool.run("verify", "--key", "weak.pub", "--allow-weak-key", token).exits(0);
        tool.run("verify", "--allow-weak-key", token).fails(2, "key of your own");

        String byShortSecret = signedByJose4j("HS256", new HmacKey("tutorial".getBytes(UTF_8)));
        tool.file("secret", "tutorial")
                .run("verify", "--secret-file", "secret", byShortSecret)
                .fails(2, "too weak", "8 bytes");
        tool.run("verify", "--secret-file", "secret", "--allow-weak-key", byShortSecret)
                .exits(0);
        tool.file("secret", "another")
                .run("verify", "--secret-file", "secret", "--allow-weak-key", byShortSecret)
                .exits(1);
    }

    @Test
    void issuerAndAudienceAreCheckedWhenGiven() {
        String token = tool.run("sign", "--key", "rsa.pem", "--iss", "me", "--aud", "you")
                .line();
        tool.env("ISSUER", "https://{yourOktaDomain}").env("TOKENGATE_ALLOWED_CLIENTS", "other");
        tool.run("verify", "--key", "rsa.pub", "--issuer", "me", "--audience", "you", token)
                .exits(0)
                .checks("passed issuer", "passed audience");
        tool.run("verify", "--key", "rsa.pub", "--issuer", "them", token)
                .exits(1)
                .checks("failed issuer");
        tool.run("verify", "--key", "rsa.pub", "--audience", "them", token)
                .exits(1)
                .checks("failed audience");
    }

    @Test
    void aProofNamesTheRequestAndTheToken() throws Exception {
        String url = "https://api.test:8443/a%20b";
        String proof = tool.run(
                        "proof",
                        "--dpop-key",
                        "rsa.pem",
                        "--method",
                        "post",
                        "--url",
                        url + "?q=1#f",
                        "--nonce",
                        "n",
                        "--token",
                        "an-opaque-token")
                .line();
        JsonWebSignature parsed = new JsonWebSignature();
        parsed.setCompactSerialization(proof);
        parsed.setKey(parsed.getJwkHeader().getPublicKey());
        assertThat(parsed.getKey()).isEqualTo(RSA.toPublicKey());
        assertThat(parsed.getHeader("typ")).isEqualTo("dpop+jwt");
        assertThat(parsed.getHeaders().getFullHeaderAsJsonString()).doesNotContain("\"d\"");
        assertThat(JSONObjectUtils.parse(parsed.getPayload()))
                .containsEntry("htm", "POST")
                .containsEntry("htu", url)
                .containsEntry("nonce", "n")
                .containsEntry("ath", "eT4PrTwCR18TUg8LwGHGgpXocE6il-G857-u7Zq-uKE")
                .containsKeys("jti", "iat");
        assertThat(tool.stdin(Tool.FIXED_TOKEN)
                        .run("proof", "--dpop-key", "rsa.pem", "--url", url, "--token", "-")
                        .err())
                .contains("not bound");
        tool.run("proof", "--dpop-key", "rsa.pem", "--url", "/orders").fails(2, "full URL");
    }

    private static String signedByJose4j(String algorithm, Key key) throws Exception {
        JsonWebSignature token = new JsonWebSignature();
        token.setAlgorithmHeaderValue(algorithm);
        token.setPayload(CLAIMS);
        token.setKey(key);
        token.setDoKeyValidation(false);
        return token.getCompactSerialization();
    }

    private static String pem(String label, Key key) {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(key.getEncoded());
        return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
    }

    /** PKCS#1, as old versions of openssl write it. */
    private static String traditional(Key key) throws IOException {
        StringWriter text = new StringWriter();
        try (JcaPEMWriter writer = new JcaPEMWriter(text)) {
            writer.writeObject(key);
        }
        return text.toString();
    }
}
