package dev.tokengate.key;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.OctetKeyPair;
import com.nimbusds.jose.util.Base64URL;
import java.io.IOException;
import java.io.StringReader;
import java.security.PrivateKey;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.EdECPrivateKey;
import java.security.interfaces.RSAPrivateCrtKey;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x9.ECNamedCurveTable;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;
import org.bouncycastle.math.ec.ECPoint;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.jspecify.annotations.Nullable;

/** The PEM blocks that take Bouncy Castle: private EC and Ed25519 keys, and public keys in PKCS#1. */
final class BouncyCastlePem {

    private BouncyCastlePem() {}

    static @Nullable JWK keyIn(String block) throws IOException {
        try (PEMParser parser = new PEMParser(new StringReader(block))) {
            return fromBlock(parser.readObject());
        }
    }

    private static @Nullable JWK fromBlock(Object block) throws IOException {
        JcaPEMKeyConverter converter = new JcaPEMKeyConverter();
        if (block instanceof SubjectPublicKeyInfo info) {
            return Pem.fromPublic(converter.getPublicKey(info));
        }
        if (block instanceof X509CertificateHolder certificate) {
            return Pem.fromPublic(converter.getPublicKey(certificate.getSubjectPublicKeyInfo()));
        }
        if (block instanceof PEMKeyPair pair) {
            return fromPrivate(converter.getPrivateKey(pair.getPrivateKeyInfo()));
        }
        return block instanceof PrivateKeyInfo info ? fromPrivate(converter.getPrivateKey(info)) : null;
    }

    private static @Nullable JWK fromPrivate(PrivateKey key) {
        if (key instanceof RSAPrivateCrtKey rsa) {
            return Pem.fromPrivate(rsa);
        }
        if (key instanceof EdECPrivateKey ed && ed.getParams().getName().equals(Curve.Ed25519.getName())) {
            byte[] seed = ed.getBytes().orElseThrow();
            byte[] x = new Ed25519PrivateKeyParameters(seed).generatePublicKey().getEncoded();
            return new OctetKeyPair.Builder(Curve.Ed25519, Base64URL.encode(x))
                    .d(Base64URL.encode(seed))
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
