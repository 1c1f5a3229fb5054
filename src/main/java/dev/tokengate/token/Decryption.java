package dev.tokengate.token;

import static dev.tokengate.text.Printable.quote;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.JWEObject;
import com.nimbusds.jose.crypto.RSADecrypter;
import com.nimbusds.jose.jwk.RSAKey;
import java.text.ParseException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** Opens an encrypted token. That proves nothing, since anyone can encrypt to a public key: the checks apply to what is inside. */
public final class Decryption {
    public static final List<String> ALGORITHMS = List.of("RSA-OAEP-256", "RSA-OAEP-384", "RSA-OAEP-512");
    private static final List<String> CIPHERS =
            List.of("A256GCM", "A192GCM", "A128GCM", "A256CBC-HS512", "A192CBC-HS384", "A128CBC-HS256");
    private static final Pattern FIVE_PARTS = Pattern.compile("eyJ[\\w-]++(\\.[\\w-]*+){4}");

    /** What was inside an encrypted token, and the key that opened it. */
    record Decrypted(String text, RSAKey key) {
        @Override
        public String toString() {
            return "Decrypted[hidden]";
        }
    }

    private Decryption() {}

    public static boolean isEncrypted(String text) {
        return text.length() <= UnverifiedToken.MAX_LENGTH
                && StringUtils.countOccurrencesOf(text, ".") == 4
                && FIVE_PARTS.matcher(text).matches();
    }

    /** The text inside an encrypted token. Without keys, or for any other token, the text itself. */
    public static String unwrap(String text, List<RSAKey> keys) {
        Decrypted inner = keys.isEmpty() ? null : decrypt(text, keys);
        return inner == null ? text : inner.text;
    }

    /** Null for a token that is not encrypted. */
    static @Nullable Decrypted decrypt(String text, List<RSAKey> keys) {
        if (!isEncrypted(text)) {
            return null;
        }
        JWEHeader header = parse(text).getHeader();
        if (!ALGORITHMS.contains(header.getAlgorithm().getName())
                || !CIPHERS.contains(header.getEncryptionMethod().getName())) {
            throw Reason.ALGORITHM_NOT_ALLOWED.exception(
                    "The token's encryption algorithm is not allowed.",
                    "alg is " + quote(header.getAlgorithm()) + " and enc " + quote(header.getEncryptionMethod())
                            + "; allowed: " + ALGORITHMS + " with " + CIPHERS + ".");
        }
        if (header.getCompressionAlgorithm() != null || header.getCriticalParams() != null) {
            throw Reason.TOKEN_MALFORMED.exception(
                    "The token is compressed (zip) or demands an extension (crit), which is not supported.");
        }
        // A PEM file has no id, and the issuer may have been given any.
        List<RSAKey> named = keys.stream()
                .filter(key -> key.getKeyID() != null && key.getKeyID().equals(header.getKeyID()))
                .toList();
        for (RSAKey key : new LinkedHashSet<>(named.isEmpty() ? keys : named)) {
            try {
                JWEObject token = parse(text);
                token.decrypt(new RSADecrypter(key));
                return new Decrypted(token.getPayload().toString(), key);
            } catch (JOSEException anotherKey) {
                // Every failure gets the one answer below, so that none tells a sender more than another.
            }
        }
        throw Reason.KEY_UNKNOWN.exception(
                "The token cannot be decrypted.",
                "kid is " + Hints.shown(header.getKeyID())
                        + ". It was encrypted to a key that is not in decryption-key-locations, or changed afterwards.");
    }

    private static JWEObject parse(String text) {
        try {
            return JWEObject.parse(text);
        } catch (ParseException | RuntimeException e) {
            throw Reason.TOKEN_MALFORMED.exception(
                    "The token has five parts, but is no valid JWE. Was it cut short or altered?");
        }
    }
}
