package dev.tokengate.issuer;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import com.nimbusds.jose.util.JSONObjectUtils;
import java.io.IOException;
import java.io.StringReader;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.interfaces.RSAPublicKey;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x9.ECNamedCurveTable;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.math.ec.ECPoint;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.jspecify.annotations.Nullable;

/**
 * Reads the text of a key file: PEM (PKCS#1, PKCS#8, SEC1, a public key or a certificate), a JWK or a JWKS. Each
 * message of an {@link IOException} completes the sentence "The file ...".
 */
public final class KeyFile {
    private KeyFile() {}

    /** Weak keys are included, so that the caller can name them. */
    public static List<VerificationKey> publicKeys(String text) throws IOException {
        try {
            Map<String, Object> json = isJson(text) ? JSONObjectUtils.parse(text) : Map.of();
            if (json.containsKey("keys")) {
                KeySet set = KeySet.parse(json);
                if (set.keys().isEmpty()) {
                    throw new IOException("is a key set without a usable public key " + set.skipped());
                }
                return set.keys();
            }
            JWK key = key(text);
            if (key.isPrivate()) {
                throw new IOException("holds a private key or a secret where a public key is needed");
            }
            return List.of(VerificationKey.ofPublic(key));
        } catch (ParseException e) {
            throw new IOException("is not a valid JWK or key set", e);
        } catch (JOSEException e) {
            throw new IOException("holds a key that cannot be used: " + e.getMessage(), e);
        }
    }

    /** The first key in the text, public or private. */
    public static JWK key(String text) throws IOException {
        return keys(text).get(0);
    }

    /** The one RSA or EC private key in the text, which may stand beside its certificate. */
    public static JWK privateKey(String text) throws IOException {
        List<JWK> found = keys(text).stream().filter(JWK::isPrivate).toList();
        if (found.isEmpty()) {
            throw new IOException("holds a public key where a private key is needed");
        }
        if (found.size() > 1) {
            throw new IOException("holds several private keys where one is needed");
        }
        if (!(found.get(0) instanceof RSAKey || found.get(0) instanceof ECKey)) {
            throw new IOException("holds a key that is neither RSA nor EC");
        }
        return found.get(0);
    }

    /** Such text must not become an HMAC secret: everyone who has the public key could then sign. */
    public static boolean looksLikeKey(String text) {
        return text.contains("-----BEGIN") || text.contains("\"kty\"") || text.startsWith("ssh-rsa ");
    }

    /** Never empty. */
    private static List<JWK> keys(String text) throws IOException {
        List<JWK> keys = isJson(text) ? fromJson(text) : fromPem(text);
        if (keys.isEmpty()) {
            throw new IOException(text.isBlank() ? "is empty" : "holds no RSA or EC key, as PEM or JWK");
        }
        return keys;
    }

    private static boolean isJson(String text) {
        return text.stripLeading().startsWith("{") || (text.contains("\"kty\"") && !text.contains("-----BEGIN"));
    }

    private static List<JWK> fromJson(String text) throws IOException {
        try {
            Map<String, Object> json = JSONObjectUtils.parse(text);
            return json.containsKey("keys") ? JWKSet.parse(json).getKeys() : List.of(JWK.parse(json));
        } catch (ParseException | RuntimeException e) {
            throw new IOException("is not a valid JWK or key set", e);
        }
    }

    private static List<JWK> fromPem(String text) throws IOException {
        if (text.contains("BEGIN ENCRYPTED") || text.contains("Proc-Type: 4,ENCRYPTED")) {
            throw new IOException("holds an encrypted key; `openssl pkey` writes a decrypted copy");
        }
        if (text.contains("BEGIN OPENSSH") || text.startsWith("ssh-")) {
            throw new IOException("is in OpenSSH's format; `ssh-keygen -m PKCS8` converts it");
        }
        // Pasted into YAML, a mail or a variable, a block gains indents and quotes, or loses its line breaks.
        String tidy = text.replaceAll("\\\\[rn]", "\n")
                .replaceAll("\\h", " ")
                .replaceAll("-----(BEGIN|END) [A-Z0-9 ]{1,40}-----", "\n$0\n");
        List<JWK> keys = new ArrayList<>();
        try (PEMParser parser = new PEMParser(new StringReader(tidy))) {
            for (Object block = parser.readObject(); block != null; block = parser.readObject()) {
                JWK key = fromBlock(block);
                if (key != null) {
                    keys.add(key);
                }
            }
        } catch (IOException | RuntimeException e) {
            throw new IOException("has a PEM block that is damaged, cut short or of an unsupported kind", e);
        }
        return keys;
    }

    private static @Nullable JWK fromBlock(Object block) throws IOException {
        JcaPEMKeyConverter converter = new JcaPEMKeyConverter();
        if (block instanceof SubjectPublicKeyInfo info) {
            return fromPublic(converter.getPublicKey(info));
        }
        if (block instanceof X509CertificateHolder certificate) {
            return fromPublic(converter.getPublicKey(certificate.getSubjectPublicKeyInfo()));
        }
        if (block instanceof PEMKeyPair pair) {
            return fromPrivate(converter.getPrivateKey(pair.getPrivateKeyInfo()));
        }
        return block instanceof PrivateKeyInfo info ? fromPrivate(converter.getPrivateKey(info)) : null;
    }

    private static @Nullable JWK fromPublic(PublicKey key) {
        if (key instanceof RSAPublicKey rsa) {
            return new RSAKey.Builder(rsa).build();
        }
        return key instanceof ECPublicKey ec
                ? new ECKey.Builder(Curve.forECParameterSpec(ec.getParams()), ec).build()
                : null;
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
