package dev.tokengate.revocation;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.token.Claims;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.UnverifiedToken;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How the denylist identifies one token, JWT or opaque: by its jti, or else by a digest of its text. */
public final class TokenIdentity {
    private TokenIdentity() {}

    /** SHA-256 in hex. Of a JWT it covers the signed part alone, since a signature has more than one encoding. */
    static String digest(String sent) {
        // Nimbus ignores space around a token, so another decoder may accept it that way.
        String text = sent.trim();
        return sha256(isJwt(text) ? text.substring(0, text.lastIndexOf('.')) : text);
    }

    public static String sha256(String text) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Two dots are not enough: opaque tokens like v2.local.xyz would all share one digest. */
    static boolean isJwt(String text) {
        int first = text.indexOf('.');
        int second = text.indexOf('.', first + 1);
        if (second < 0 || text.indexOf('.', second + 1) >= 0) {
            return false;
        }
        return text.startsWith("eyJ")
                || new Base64URL(text.substring(0, first))
                        .decodeToString()
                        .stripLeading()
                        .startsWith("{");
    }

    /** Unverified. Empty for what is no readable JWT. */
    static Claims claims(String text) {
        try {
            return new Claims(isJwt(text) ? UnverifiedToken.parse(text).claims() : Map.of());
        } catch (RefusedException e) {
            return new Claims(Map.of());
        }
    }

    /** The token by its jti, or by its digest where it has no jti that the list can hold. */
    static EntryKey keyOf(String text, @Nullable String jti, String issuer) {
        return EntryKey.canHold(jti)
                ? new EntryKey(Kind.JTI, issuer, jti)
                : new EntryKey(Kind.DIGEST, issuer, digest(text));
    }
}
