package dev.tokengate.key;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.OctetKeyPair;
import com.nimbusds.jose.util.Base64URL;
import com.nimbusds.jose.util.ByteUtils;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.Signature;
import java.security.spec.X509EncodedKeySpec;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Ed25519 on the JDK's own provider. Nimbus reads such JWKs, but needs Tink to verify with them. */
public final class Ed25519 {

    // By name: an application may bring a release of Nimbus that has no constant for it.
    static final Set<JWSAlgorithm> ALGORITHMS = Set.of(JWSAlgorithm.EdDSA, JWSAlgorithm.parse("Ed25519"));

    static final String NAME = "Ed25519";
    private static final int KEY_BYTES = 32;
    private static final int SIGNATURE_BYTES = 64;

    /** What stands before the key's own bytes in its X.509 form (RFC 8410). */
    private static final byte[] X509_PREFIX = HexFormat.of().parseHex("302a300506032b6570032100");

    private Ed25519() {}

    /** RFC 9864 gave EdDSA on this curve the name Ed25519, so a list that allows the old name allows the new one. */
    public static List<String> withNewName(List<String> algorithms) {
        return algorithms.contains(JWSAlgorithm.EdDSA.getName())
                ? Stream.concat(algorithms.stream(), Stream.of(NAME)).distinct().toList()
                : algorithms;
    }

    public static boolean isCurveOf(JWK jwk) {
        return jwk instanceof OctetKeyPair pair && Curve.Ed25519.equals(pair.getCurve());
    }

    /** The start of a JWK for an Ed25519 key of the JDK. */
    public static OctetKeyPair.Builder jwk(PublicKey key) {
        byte[] x509 = key.getEncoded();
        return new OctetKeyPair.Builder(
                Curve.Ed25519, Base64URL.encode(Arrays.copyOfRange(x509, X509_PREFIX.length, x509.length)));
    }

    static PublicKey publicKey(JWK jwk) throws JOSEException {
        if (!isCurveOf(jwk)) {
            throw new JOSEException("it is not an RSA, EC or Ed25519 key");
        }
        byte[] x = jwk.toOctetKeyPair().getDecodedX();
        if (x.length != KEY_BYTES) {
            throw new JOSEException("it is not 32 bytes long, as Ed25519 keys are");
        }
        byte[] x509 = ByteUtils.concat(X509_PREFIX, x);
        try {
            PublicKey key = KeyFactory.getInstance(NAME).generatePublic(new X509EncodedKeySpec(x509));
            // Only this finds a point that is off the curve.
            Signature.getInstance(NAME).initVerify(key);
            return key;
        } catch (GeneralSecurityException e) {
            throw new JOSEException("it is not a valid Ed25519 key", e);
        }
    }

    static boolean verifies(PublicKey key, byte[] signedPart, byte[] signature) {
        try {
            Signature check = Signature.getInstance(NAME);
            check.initVerify(key);
            check.update(signedPart);
            // The JDK also takes a signature with a zero byte added, which would give a token a second valid encoding.
            return signature.length == SIGNATURE_BYTES && check.verify(signature);
        } catch (GeneralSecurityException e) {
            return false;
        }
    }
}
