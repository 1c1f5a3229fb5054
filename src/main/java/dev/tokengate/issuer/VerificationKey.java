package dev.tokengate.issuer;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSVerifier;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.crypto.MACVerifier;
import com.nimbusds.jose.crypto.RSASSAVerifier;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.KeyOperation;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.OctetSequenceKey;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A key that is ready to check signatures. Each kind of key serves only its own family of algorithms. */
public final class VerificationKey {
    public static final int MIN_RSA_BITS = 2048;

    private final JWK jwk;
    private final JWSVerifier verifier;
    private final int rsaBits;

    private VerificationKey(JWK jwk, JWSVerifier verifier, int rsaBits) {
        this.jwk = jwk;
        this.verifier = verifier;
        this.rsaBits = rsaBits;
    }

    /** @throws JOSEException unless this is a sound RSA or EC key that is meant for signatures */
    public static VerificationKey ofPublic(JWK jwk) throws JOSEException {
        Set<KeyOperation> operations = jwk.getKeyOperations();
        if ((jwk.getKeyUse() != null && !KeyUse.SIGNATURE.equals(jwk.getKeyUse()))
                || (operations != null && !operations.contains(KeyOperation.VERIFY))) {
            throw new JOSEException("it is not meant for signatures");
        }
        if (jwk instanceof RSAKey rsa) {
            // Counted on the number, since a modulus may be written with a leading zero.
            int bits = rsa.getModulus().decodeToBigInteger().bitLength();
            return new VerificationKey(rsa.toPublicJWK(), new RSASSAVerifier(rsa.toRSAPublicKey()), bits);
        }
        if (jwk instanceof ECKey ec) {
            return new VerificationKey(ec.toPublicJWK(), new ECDSAVerifier(ec.toECPublicKey()), 0);
        }
        throw new JOSEException("it is neither an RSA nor an EC key");
    }

    /** @throws JOSEException for a secret under 32 bytes */
    public static VerificationKey ofSecret(byte[] secret) throws JOSEException {
        MACVerifier verifier = new MACVerifier(secret);
        return new VerificationKey(new OctetSequenceKey.Builder(secret).build(), verifier, 0);
    }

    public @Nullable String id() {
        return jwk.getKeyID();
    }

    public boolean suits(JWSAlgorithm algorithm) {
        return verifier.supportedJWSAlgorithms().contains(algorithm)
                && (jwk.getAlgorithm() == null || jwk.getAlgorithm().equals(algorithm));
    }

    public boolean isWeak() {
        return jwk instanceof RSAKey && rsaBits < MIN_RSA_BITS;
    }

    /** Zero for other kinds of key. */
    public int rsaBits() {
        return rsaBits;
    }

    public boolean verifies(JWSHeader header, byte[] signedPart, Base64URL signature) {
        try {
            return verifier.verify(header, signedPart, signature);
        } catch (JOSEException e) {
            return false;
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return this == other || (other instanceof VerificationKey key && jwk.equals(key.jwk));
    }

    @Override
    public int hashCode() {
        return jwk.hashCode();
    }
}
