package dev.tokengate.testing;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.crypto.RSASSAVerifier;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jwt.SignedJWT;

/** Signature checks for the algorithms Okta takes from clients: the RS and ES families. */
final class Signatures {
    private Signatures() {}

    static boolean holds(SignedJWT jwt, JWK key) {
        try {
            if (key instanceof RSAKey rsa) {
                return jwt.getHeader().getAlgorithm().getName().startsWith("RS") && jwt.verify(new RSASSAVerifier(rsa));
            }
            return key instanceof ECKey ec && jwt.verify(new ECDSAVerifier(ec));
        } catch (JOSEException e) {
            return false;
        }
    }
}
