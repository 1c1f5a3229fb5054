package dev.tokengate.key;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.OctetKeyPair;
import com.nimbusds.jose.jwk.OctetSequenceKey;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.testing.SelfSigned;
import dev.tokengate.testing.TestKeys;
import java.io.File;
import java.io.IOException;
import java.io.StringWriter;
import java.lang.reflect.Method;
import java.math.BigInteger;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.security.Key;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Date;
import java.util.List;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.Test;

class KeyFileTest {

    // RFC 8037, appendix A.
    private static final String ED25519 =
            "{\"kty\":\"OKP\",\"crv\":\"Ed25519\",\"x\":\"11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo\"}";
    private static final String SIGNED = "eyJhbGciOiJFZERTQSJ9.RXhhbXBsZSBvZiBFZDI1NTE5IHNpZ25pbmc";
    private static final Base64URL SIGNATURE =
            new Base64URL("hgyY0il_MGCjP0JzlnLWG1PPOt7-09PGcvMg3AIbQR6dWbhijcNR4ki4iylGjg5BhVsPt9g7sVvpAr_MuM0KAg");

    @Test
    void anEd25519KeyTakesItsOwnSignatureAndNoOther() throws Exception {
        VerificationKey key = KeyFile.publicKeys("{\"keys\":[" + ED25519 + "]}").get(0);
        JWSHeader header = new JWSHeader(JWSAlgorithm.EdDSA);
        byte[] signed = SIGNED.getBytes(UTF_8);

        assertThat(key.verifies(header, signed, SIGNATURE)).isTrue();
        assertThat(key.verifies(header, (SIGNED + "x").getBytes(UTF_8), SIGNATURE))
                .isFalse();
        assertThat(key.verifies(new JWSHeader(JWSAlgorithm.ES256), signed, SIGNATURE))
                .isFalse();
        for (int length : new int[] {0, 63, 65, 66}) {
            assertThat(key.verifies(header, signed, Base64URL.encode(Arrays.copyOf(SIGNATURE.decode(), length))))
                    .as("%d bytes", length)
                    .isFalse();
        }
        assertThat(key.suits(JWSAlgorithm.HS256)).isFalse();
    }

    @Test
    void otherCurvesAndBadPointsAreRefused() throws Exception {
        byte[] offTheCurve = new byte[32];
        offTheCurve[0] = 2;
        for (String text : List.of(
                ED25519.replace("Ed25519", "X25519"),
                ED25519.replace("11qY", ""),
                new OctetKeyPair.Builder(Curve.Ed25519, Base64URL.encode(offTheCurve))
                        .build()
                        .toJSONString(),
                pem(
                        "PUBLIC KEY",
                        KeyPairGenerator.getInstance("Ed448").generateKeyPair().getPublic()))) {
            assertThatThrownBy(() -> KeyFile.publicKeys(text), text).isInstanceOf(IOException.class);
        }
    }

    @Test
    void everyKeyOfAFileCountsExceptTheCasOfAChain() throws Exception {
        KeyPair root = TestKeys.ec(Curve.P_256).toKeyPair();
        KeyPair other = TestKeys.ec(Curve.P_256).toKeyPair();
        KeyPair first = TestKeys.ec(Curve.P_256).toKeyPair();
        KeyPair second = TestKeys.ec(Curve.P_256).toKeyPair();
        String ca = certificate("root", root, "root", root, true);
        String chain = certificate("first", first, "root", root, false) + ca;

        assertThat(KeyFile.publicKeys(chain)).isEqualTo(keysOf(first));
        assertThat(KeyFile.publicKeys(chain + certificate("second", second, "root", root, false) + ca))
                .isEqualTo(keysOf(first, second));
        assertThat(KeyFile.publicKeys(ca + certificate("other", other, "other", other, true)))
                .as("self-signed, as openssl req -x509 makes them")
                .isEqualTo(keysOf(root, other));
    }

    private static List<VerificationKey> keysOf(KeyPair... pairs) throws IOException {
        List<VerificationKey> keys = new ArrayList<>();
        for (KeyPair pair : pairs) {
            keys.addAll(KeyFile.publicKeys(pem("PUBLIC KEY", pair.getPublic())));
        }
        return keys;
    }

    private static String certificate(String name, KeyPair key, String issuer, KeyPair issuerKey, boolean isCa)
            throws Exception {
        byte[] der = new JcaX509v3CertificateBuilder(
                        new X500Name("CN=" + issuer),
                        BigInteger.ONE,
                        new Date(),
                        new Date(),
                        new X500Name("CN=" + name),
                        key.getPublic())
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(isCa))
                .build(new JcaContentSignerBuilder("SHA256withECDSA").build(issuerKey.getPrivate()))
                .getEncoded();
        return "-----BEGIN CERTIFICATE-----\n" + Base64.getMimeEncoder().encodeToString(der)
                + "\n-----END CERTIFICATE-----\n";
    }

    @Test
    void anRsaKeyForPssAloneIsRead() throws Exception {
        Key key = KeyPairGenerator.getInstance("RSASSA-PSS").generateKeyPair().getPublic();

        assertThat(KeyFile.publicKeys(pem("PUBLIC KEY", key)).get(0).suits(JWSAlgorithm.PS256))
                .isTrue();
    }

    @Test
    void aKeyOfAnotherKindIsSkipped() throws Exception {
        KeyPair wanted = TestKeys.ec(Curve.P_256).toKeyPair();
        for (String kind : List.of("X25519", "DSA", "DH")) {
            KeyPair pair = KeyPairGenerator.getInstance(kind).generateKeyPair();
            String other = pem("PUBLIC KEY", pair.getPublic());

            assertThat(KeyFile.publicKeys(other + pem("PUBLIC KEY", wanted.getPublic())))
                    .isEqualTo(keysOf(wanted));
            assertThatThrownBy(() -> KeyFile.publicKeys(other)).hasMessageContaining("holds no RSA, EC or Ed25519");
        }
    }

    @Test
    void aPrivateDsaKeyIsSkipped() throws Exception {
        KeyPair wanted = TestKeys.ec(Curve.P_256).toKeyPair();
        StringWriter dsa = new StringWriter();
        try (JcaPEMWriter writer = new JcaPEMWriter(dsa)) {
            writer.writeObject(KeyPairGenerator.getInstance("DSA").generateKeyPair());
        }

        assertThat(KeyFile.publicKeys(dsa + pem("PUBLIC KEY", wanted.getPublic())))
                .isEqualTo(keysOf(wanted));
    }

    @Test
    void aSecretIsNoPublicKey() {
        String secret = new OctetSequenceKey.Builder(new byte[32]).build().toJSONString();
        assertThatThrownBy(() -> KeyFile.publicKeys(secret)).hasMessageContaining("a secret where a public key");
        assertThatThrownBy(() -> KeyFile.publicKeys("{\"keys\":[" + secret + "]}"))
                .hasMessageContaining("secret material");
        assertThat(KeyFile.looksLikeKey("M" + "a".repeat(63))).isFalse();
    }

    @Test
    void privateRsaKeysNeedNoBouncyCastle() throws Exception {
        RSAKey rsa = TestKeys.rsa();
        StringWriter pkcs1 = new StringWriter();
        try (JcaPEMWriter writer = new JcaPEMWriter(pkcs1)) {
            writer.writeObject(rsa.toPrivateKey());
        }
        List<URL> rest = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            if (!entry.contains("bouncycastle")) {
                rest.add(Path.of(entry).toUri().toURL());
            }
        }
        try (URLClassLoader without =
                new URLClassLoader(rest.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
            Method read = without.loadClass(KeyFile.class.getName()).getMethod("privateKey", String.class);
            for (String form : List.of(
                    pkcs1.toString(),
                    SelfSigned.create().pem()
                            + pem("PRIVATE KEY", rsa.toPrivateKey()).indent(2),
                    rsa.toJSONString())) {
                assertThat(RSAKey.parse(read.invoke(null, form).toString()).getPrivateExponent())
                        .isEqualTo(rsa.getPrivateExponent());
            }
            String ec = pem("PRIVATE KEY", TestKeys.ec(Curve.P_256).toPrivateKey());
            assertThatThrownBy(() -> read.invoke(null, ec)).cause().hasMessageContaining("bcpkix");
        }
    }

    private static String pem(String label, Key key) {
        return "-----BEGIN " + label + "-----\n" + Base64.getMimeEncoder().encodeToString(key.getEncoded())
                + "\n-----END " + label + "-----\n";
    }
}
