package dev.tokengate.issuer;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import java.io.IOException;
import java.io.StringReader;
import java.security.PrivateKey;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.RSAPrivateCrtKey;
import java.util.ArrayList;
import java.util.List;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x9.ECNamedCurveTable;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.math.ec.ECPoint;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.jspecify.annotations.Nullable;

/** Reads PEM of every kind, private keys included, through Bouncy Castle. */
final class PemBlocks {
    private PemBlocks() {}

    static List<JWK> keysIn(String pem) throws IOException {
        List<JWK> keys = new ArrayList<>();
        try (PEMParser parser = new PEMParser(new StringReader(pem))) {
            for (Object block = parser.readObject(); block != null; block = parser.readObject()) {
                JWK key = fromBlock(block);
                if (key != null) {
                    keys.add(key);
                }
            }
        }
        return keys;
    }

    private static @Nullable JWK fromBlock(Object block) throws IOException {
        JcaPEMKeyConverter converter = new JcaPEMKeyConverter();
        if (block instanceof SubjectPublicKeyInfo info) {
            return KeyFile.fromPublic(converter.getPublicKey(info));
        }
        if (block instanceof X509CertificateHolder certificate) {
            return KeyFile.fromPublic(converter.getPublicKey(certificate.getSubjectPublicKeyInfo()));
        }
        if (block instanceof PEMKeyPair pair) {
            return fromPrivate(converter.getPrivateKey(pair.getPrivateKeyInfo()));
        }
        return block instanceof PrivateKeyInfo info ? fromPrivate(converter.getPrivateKey(info)) : null;
    }

    private static @Nullable JWK fromPrivate(PrivateKey key) {
        if (key instanceof RSAPrivateCrtKey rsa) {
            return new RSAKey.Builder(Base64URL.encode(rsa.getModulus()), Base64URL.encode(rsa.getPublicExponent()))
                    .privateKey(rsa)
                    .build();
        }
        if (key instanceof ECPrivateKey ec) {
            // PKCS#8 need not carry the public point, and a JWK must.
            Curve curve = Curve.forECParameterSpec(ec.getParams());
            ECPoint point = ECNamedCurveTable.getByName(curve.getStdName())
                    .getG()
                    .multiply(ec.getS())
                    .normalize();
            Base64URL x = Base64URL.encode(point.getAffineXCoord().getEncoded());
            Base64URL y = Base64URL.encode(point.getAffineYCoord().getEncoded());
            return new ECKey.Builder(curve, x, y).privateKey(ec).build();
        }
        return null;
    }
}
