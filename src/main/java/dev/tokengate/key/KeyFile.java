package dev.tokengate.key;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.OctetSequenceKey;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.JSONObjectUtils;
import java.io.IOException;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Reads the text of a key file: PEM (PKCS#1, PKCS#8, SEC1, a public key or a certificate), the base64 of such a
 * block alone, a JWK or a JWKS. Each message of an {@link IOException} completes the sentence "The file ...".
 */
public final class KeyFile {

    private KeyFile() {}

    /** Weak keys are included, so that the caller can name them. */
    public static List<VerificationKey> publicKeys(String text) throws IOException {
        try {
            if (isJson(text) && JSONObjectUtils.parse(text).get("keys") instanceof List<?> entries) {
                KeySet set = KeySet.of(entries);
                if (set.keys().isEmpty()) {
                    throw new IOException("is a key set without a usable public key " + set.skipped());
                }
                return set.keys();
            }
            List<VerificationKey> usable = new ArrayList<>();
            for (JWK key : keys(text)) {
                if (!key.isPrivate()) {
                    usable.add(VerificationKey.ofPublic(key));
                } else if (usable.isEmpty()) {
                    throw new IOException("holds a private key or a secret where a public key is needed");
                }
            }
            return List.copyOf(usable);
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

    /** The one RSA, EC or Ed25519 private key in the text, which may stand beside its certificate. */
    public static JWK privateKey(String text) throws IOException {
        List<JWK> found = privateKeys(text);
        if (found.size() > 1) {
            throw new IOException("holds several private keys where one is needed");
        }
        JWK key = found.get(0);
        if (!(key instanceof RSAKey || key instanceof ECKey || Ed25519.isCurveOf(key))) {
            throw new IOException("holds a key that is not RSA, EC or Ed25519");
        }
        return key;
    }

    /** The private keys in the text, which may be several while one replaces another. */
    public static List<RSAKey> decryptionKeys(String text) throws IOException {
        List<RSAKey> keys = new ArrayList<>();
        for (JWK key : privateKeys(text)) {
            if (!(key instanceof RSAKey rsa)
                    || rsa.getModulus().decodeToBigInteger().bitLength() < VerificationKey.MIN_RSA_BITS) {
                throw new IOException("holds no RSA key of at least 2048 bits");
            }
            keys.add(rsa);
        }
        return keys;
    }

    private static List<JWK> privateKeys(String text) throws IOException {
        List<JWK> found = keys(text).stream().filter(JWK::isPrivate).toList();
        if (found.isEmpty()) {
            throw new IOException("holds a public key where a private key is needed");
        }
        return found;
    }

    /** The JWKs of type {@code oct}, if the text holds those and nothing else. */
    public static List<OctetSequenceKey> secrets(String text) {
        try {
            List<JWK> keys = fromJson(text);
            return keys.stream().allMatch(OctetSequenceKey.class::isInstance)
                    ? keys.stream().map(JWK::toOctetSequenceKey).toList()
                    : List.of();
        } catch (IOException anotherFormat) {
            return List.of();
        }
    }

    /** Such text must not become an HMAC secret: everyone who has the public key could then sign. */
    public static boolean looksLikeKey(String text) {
        return text.contains("-----BEGIN")
                || text.contains("\"kty\"")
                || text.startsWith("ssh-rsa ")
                || text.startsWith("ssh-ed25519 ")
                || Pem.bareKey(text) != null;
    }

    /** Never empty. */
    private static List<JWK> keys(String text) throws IOException {
        List<JWK> keys = isJson(text) ? fromJson(text) : Pem.keysIn(text);
        if (keys.isEmpty()) {
            throw new IOException(text.isBlank() ? "is empty" : "holds no RSA, EC or Ed25519 key, as PEM or JWK");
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
}
