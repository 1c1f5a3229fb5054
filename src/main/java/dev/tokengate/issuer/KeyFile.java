package dev.tokengate.issuer;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.JSONObjectUtils;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.X509EncodedKeySpec;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/**
 * Reads the text of a key file: PEM (PKCS#1, PKCS#8, SEC1, a public key or a certificate), a JWK or a JWKS. Each
 * message of an {@link IOException} completes the sentence "The file ...".
 */
public final class KeyFile {
    private static final Pattern PUBLIC_BLOCK =
            Pattern.compile("-----BEGIN (PUBLIC KEY|CERTIFICATE)-----([^-]*+)-----END \\1-----");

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
        try {
            Matcher block = PUBLIC_BLOCK.matcher(tidy);
            List<JWK> keys = new ArrayList<>();
            while (block.find()) {
                JWK key = fromPublic(publicKey(
                        block.group(1),
                        Base64.getDecoder().decode(block.group(2).replaceAll("\\s", ""))));
                if (key != null) {
                    keys.add(key);
                }
            }
            if (!block.replaceAll("").contains("-----BEGIN")) {
                return keys;
            }
            if (ClassUtils.isPresent("org.bouncycastle.openssl.PEMParser", KeyFile.class.getClassLoader())) {
                return PemBlocks.keysIn(tidy);
            }
        } catch (IOException | GeneralSecurityException | RuntimeException e) {
            throw new IOException("has a PEM block that is damaged, cut short or of an unsupported kind", e);
        }
        throw new IOException("has a PEM block that needs the dependency org.bouncycastle:bcpkix-jdk18on");
    }

    /** The usual two forms need the JDK alone, which keeps Bouncy Castle out of the library. */
    private static PublicKey publicKey(String label, byte[] der) throws GeneralSecurityException {
        if (label.equals("CERTIFICATE")) {
            return CertificateFactory.getInstance("X.509")
                    .generateCertificate(new ByteArrayInputStream(der))
                    .getPublicKey();
        }
        InvalidKeySpecException unreadable = new InvalidKeySpecException();
        for (String kind : List.of("RSA", "EC", "EdDSA")) {
            try {
                return KeyFactory.getInstance(kind).generatePublic(new X509EncodedKeySpec(der));
            } catch (InvalidKeySpecException anotherKind) {
                unreadable = anotherKind;
            }
        }
        throw unreadable;
    }

    static @Nullable JWK fromPublic(PublicKey key) {
        if (key instanceof RSAPublicKey rsa) {
            return new RSAKey.Builder(rsa).build();
        }
        return key instanceof ECPublicKey ec
                ? new ECKey.Builder(Curve.forECParameterSpec(ec.getParams()), ec).build()
                : null;
    }
}
