package dev.tokengate.key;

import com.nimbusds.jose.Algorithm;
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
import com.nimbusds.jose.jwk.OctetKeyPair;
import com.nimbusds.jose.jwk.OctetSequenceKey;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import java.security.PublicKey;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A key that is ready to check signatures. Each kind of key serves only its own family of algorithms. */
public final class VerificationKey {
    public static final int MIN_RSA_BITS = 2048;

    private static final String ANY_TENANT = "{tenantid}";

    private interface Verifier {
        boolean verify(JWSHeader header, byte[] signedPart, Base64URL signature) throws JOSEException;
    }

    private final JWK jwk;
    private final Set<JWSAlgorithm> algorithms;
    private final Verifier verifier;
    private final @Nullable String issuer;
    private final int rsaBits;

    private VerificationKey(JWK jwk, JWSVerifier verifier, @Nullable String issuer) {
        this(jwk, verifier.supportedJWSAlgorithms(), verifier::verify, issuer);
    }

    private VerificationKey(JWK jwk, Set<JWSAlgorithm> algorithms, Verifier verifier, @Nullable String issuer) {
        this.jwk = jwk;
        this.algorithms = algorithms;
        this.verifier = verifier;
        this.issuer = issuer;
        // Counted on the number, since a modulus may be written with a leading zero.
        this.rsaBits = jwk instanceof RSAKey rsa
                ? rsa.getModulus().decodeToBigInteger().bitLength()
                : 0;
    }

    /** @throws JOSEException unless this is a valid RSA, EC or Ed25519 key that is meant for signatures */
    public static VerificationKey ofPublic(JWK jwk) throws JOSEException {
        return ofPublic(jwk, null);
    }

    static VerificationKey ofPublic(JWK jwk, @Nullable String issuer) throws JOSEException {
        requireForSignatures(jwk);
        if (jwk instanceof RSAKey rsa) {
            return new VerificationKey(rsa.toPublicJWK(), new RSASSAVerifier(rsa.toRSAPublicKey()), issuer);
        }
        if (jwk instanceof ECKey ec) {
            return new VerificationKey(ec.toPublicJWK(), new ECDSAVerifier(ec.toECPublicKey()), issuer);
        }
        PublicKey key = Ed25519.publicKey(jwk);
        Verifier verifier = (header, signedPart, signature) -> Ed25519.ALGORITHMS.contains(header.getAlgorithm())
                && Ed25519.verifies(key, signedPart, signature.decode());
        return new VerificationKey(jwk.toPublicJWK(), Ed25519.ALGORITHMS, verifier, issuer);
    }

    /** @throws JOSEException for a secret under 32 bytes */
    public static VerificationKey ofSecret(byte[] secret) throws JOSEException {
        MACVerifier verifier = new MACVerifier(secret);
        return new VerificationKey(new OctetSequenceKey.Builder(secret).build(), verifier, null);
    }

    /** @throws JOSEException for a secret under 32 bytes, or one that is not meant for signatures */
    public static VerificationKey ofSecret(OctetSequenceKey jwk) throws JOSEException {
        requireForSignatures(jwk);
        return new VerificationKey(jwk, new MACVerifier(jwk), null);
    }

    private static void requireForSignatures(JWK jwk) throws JOSEException {
        Set<KeyOperation> operations = jwk.getKeyOperations();
        if ((jwk.getKeyUse() != null && !KeyUse.SIGNATURE.equals(jwk.getKeyUse()))
                || (operations != null && !operations.contains(KeyOperation.VERIFY))) {
            throw new JOSEException("it is not meant for signatures");
        }
    }

    public @Nullable String id() {
        return jwk.getKeyID();
    }

    /**
     * A key set that serves many issuers, as Entra's does, limits a key by its {@code issuer} member.
     *
     * @param tenant null for an issuer that is named in full
     */
    public boolean signsFor(@Nullable String iss, @Nullable String tenant) {
        if (issuer == null || iss == null || issuer.equals(iss)) {
            return true;
        }
        if (tenant != null) {
            return issuer.replace(ANY_TENANT, tenant).equals(iss);
        }
        // Entra's version 1 issuers are on another host, and sign with keys that name those of version 2.
        return issuer.contains(ANY_TENANT) || !hostOf(issuer).equalsIgnoreCase(hostOf(iss));
    }

    private static String hostOf(String url) {
        return url.replaceFirst("^.*?//([^/]*).*", "$1");
    }

    public boolean suits(JWSAlgorithm algorithm) {
        Algorithm pinned = jwk.getAlgorithm();
        // An Ed25519 key has one algorithm, which has two names.
        return algorithms.contains(algorithm)
                && (pinned == null
                        || pinned.equals(algorithm)
                        || (jwk instanceof OctetKeyPair && algorithms.contains(pinned)));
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
        return this == other
                || (other instanceof VerificationKey key && jwk.equals(key.jwk) && Objects.equals(issuer, key.issuer));
    }

    @Override
    public int hashCode() {
        return jwk.hashCode();
    }
}
