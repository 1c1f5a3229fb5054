package dev.tokengate.key;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.OctetKeyPair;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import java.security.PrivateKey;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.EdECPrivateKey;
import org.bouncycastle.asn1.pkcs.RSAPublicKey;
import org.bouncycastle.asn1.x9.ECNamedCurveTable;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;
import org.bouncycastle.math.ec.ECPoint;
import org.jspecify.annotations.Nullable;

/** What the JDK cannot do. It is a class of its own because Bouncy Castle is optional. */
final class BouncyCastleKeys {
    private BouncyCastleKeys() {}

    static JWK fromPkcs1(byte[] der) {
        RSAPublicKey key = RSAPublicKey.getInstance(der);
        return new RSAKey.Builder(Base64URL.encode(key.getModulus()), Base64URL.encode(key.getPublicExponent()))
                .build();
    }

    /** PKCS#8 need not carry the public point of an EC or Ed25519 key, and a JWK must. */
    static @Nullable JWK withPublicPoint(@Nullable PrivateKey key) {
        if (key instanceof EdECPrivateKey ed && ed.getParams().getName().equals(Ed25519.NAME)) {
            byte[] seed = ed.getBytes().orElseThrow();
            byte[] x = new Ed25519PrivateKeyParameters(seed).generatePublicKey().getEncoded();
            return new OctetKeyPair.Builder(Curve.Ed25519, Base64URL.encode(x))
                    .d(Base64URL.encode(seed))
                    .build();
        }
        if (key instanceof ECPrivateKey ec) {
            Curve curve = Curve.forECParameterSpec(ec.getParams());
            ECPoint generator = ECNamedCurveTable.getByName(curve.getStdName()).getG();
            ECPoint point = generator.multiply(ec.getS()).normalize();
            Base64URL x = Base64URL.encode(point.getAffineXCoord().getEncoded());
            Base64URL y = Base64URL.encode(point.getAffineYCoord().getEncoded());
            return new ECKey.Builder(curve, x, y).privateKey(ec).build();
        }
        return null;
    }
}
