package dev.tokengate.testing;

import com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider;
import com.nimbusds.jose.EncryptionMethod;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.JWEObject;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.RSAEncrypter;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.OctetKeyPair;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.key.Ed25519;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.NoSuchAlgorithmException;
import java.security.Provider;
import java.security.interfaces.EdECPrivateKey;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;

/** Key pairs for tests, each with a fresh {@code kid}. */
public final class TestKeys {
    // Generating RSA keys would be most of a test's time, so a closed FakeOkta hands its keys back.
    private static final Queue<RSAKey> IDLE = new ConcurrentLinkedQueue<>();

    /** Makes keys and signs many times faster than the JDK in a test's JVM. Null on a platform that it does not run on. */
    static final Provider FAST_RSA = AmazonCorrettoCryptoProvider.INSTANCE.getLoadingError() == null
            ? AmazonCorrettoCryptoProvider.INSTANCE
            : null;

    private TestKeys() {}

    /** A 2048-bit key that no running {@link FakeOkta} has. It names no algorithm. */
    public static RSAKey rsa() {
        RSAKey idle = IDLE.poll();
        return idle == null
                ? rsa(2048)
                : new RSAKey.Builder(idle).algorithm(null).keyID(randomId()).build();
    }

    /** A new key of any size, weak ones included. */
    public static RSAKey rsa(int bits) {
        try {
            return new RSAKeyGenerator(bits, true)
                    .provider(bits < 2048 ? null : FAST_RSA)
                    .keyUse(KeyUse.SIGNATURE)
                    .keyID(randomId())
                    .generate();
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
    }

    public static ECKey ec(Curve curve) {
        try {
            return new ECKeyGenerator(curve)
                    .keyUse(KeyUse.SIGNATURE)
                    .keyID(randomId())
                    .generate();
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
    }

    public static OctetKeyPair ed25519() {
        try {
            KeyPair pair = KeyPairGenerator.getInstance("Ed25519").generateKeyPair();
            return Ed25519.jwk(pair.getPublic())
                    .d(Base64URL.encode(
                            ((EdECPrivateKey) pair.getPrivate()).getBytes().orElseThrow()))
                    .keyUse(KeyUse.SIGNATURE)
                    .keyID(randomId())
                    .build();
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    static RSAKey borrow() {
        return new RSAKey.Builder(rsa()).algorithm(JWSAlgorithm.RS256).build();
    }

    static void giveBack(RSAKey key) {
        IDLE.add(key);
    }

    /** 43 base64url characters, like Okta's key ids and token ids. */
    static String randomId() {
        byte[] bytes = new byte[32];
        ThreadLocalRandom.current().nextBytes(bytes);
        return Base64URL.encode(bytes).toString();
    }

    /** The text as a JWE for this key, as Okta encrypts access tokens. */
    public static String encrypt(String text, RSAKey key) {
        JWEObject token =
                new JWEObject(new JWEHeader(JWEAlgorithm.RSA_OAEP_256, EncryptionMethod.A256GCM), new Payload(text));
        try {
            token.encrypt(new RSAEncrypter(key));
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
        return token.serialize();
    }
}
