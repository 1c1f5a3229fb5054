package dev.tokengate.cli.keys;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.crypto.impl.BaseJWSProvider;
import com.nimbusds.jose.jwk.OctetKeyPair;
import com.nimbusds.jose.util.Base64URL;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.Signature;
import java.security.spec.EdECPrivateKeySpec;
import java.security.spec.NamedParameterSpec;
import java.util.Set;

/** Signs with the JDK's own provider. Nimbus's class of this name needs Tink. */
public final class Ed25519Signer extends BaseJWSProvider implements JWSSigner {
    private final EdECPrivateKeySpec key;

    public Ed25519Signer(OctetKeyPair jwk) {
        super(Set.of(JWSAlgorithm.EdDSA, JWSAlgorithm.Ed25519));
        this.key = new EdECPrivateKeySpec(NamedParameterSpec.ED25519, jwk.getDecodedD());
    }

    @Override
    public Base64URL sign(JWSHeader header, byte[] signedPart) throws JOSEException {
        try {
            Signature signature = Signature.getInstance("Ed25519");
            signature.initSign(KeyFactory.getInstance("Ed25519").generatePrivate(key));
            signature.update(signedPart);
            return Base64URL.encode(signature.sign());
        } catch (GeneralSecurityException e) {
            throw new JOSEException("it is not a valid Ed25519 key", e);
        }
    }
}
