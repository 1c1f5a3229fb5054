package dev.tokengate.token;

import com.nimbusds.jose.Header;
import com.nimbusds.jose.JOSEObject;
import com.nimbusds.jose.util.Base64URL;
import java.text.ParseException;
import java.util.Locale;
import java.util.Map;

/** A token that Nimbus has taken apart. Nothing in it has been verified. */
public final class UnverifiedToken {
    public static final int MAX_LENGTH = 32 * 1024;

    /** By character code. Comparisons would be several times slower: no branch on random text can be predicted. */
    private static final boolean[] BASE64URL = new boolean[128];

    static {
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
                .chars()
                .forEach(c -> BASE64URL[c] = true);
    }

    private final String text;
    private final Header joseHeader;
    private final Map<String, Object> header;
    private final Map<String, Object> claims;

    private UnverifiedToken(String text, Header joseHeader, Map<String, Object> header, Map<String, Object> claims) {
        this.text = text;
        this.joseHeader = joseHeader;
        this.header = header;
        this.claims = claims;
    }

    /** @throws RefusedException with the mistake named, where it is a usual one */
    public static UnverifiedToken parse(String text) {
        if (text.length() > MAX_LENGTH) {
            throw Reason.TOKEN_TOO_LARGE.exception("The token is larger than 32 KiB.");
        }
        if (countParts(text) != 3) {
            throw Reason.TOKEN_MALFORMED.exception(TextMistakes.in(text));
        }
        String part = "header";
        try {
            Base64URL[] parts = JOSEObject.split(text);
            Map<String, Object> header = TokenJson.parse(parts[0]);
            Header joseHeader = Header.parse(header, parts[0]);
            part = "payload";
            // Not JWTClaimsSet: it would check the claims' types before the signature is known to hold.
            return new UnverifiedToken(text, joseHeader, header, TokenJson.parse(parts[1]));
        } catch (TokenJson.TooDeep e) {
            throw Reason.TOKEN_MALFORMED.exception(
                    "The token's " + part + " nests JSON deeper than " + TokenJson.MAX_DEPTH + " levels.");
        } catch (ParseException | RuntimeException e) {
            throw Reason.TOKEN_MALFORMED.exception(
                    "The token's " + part + " is not a valid JSON object. Was it cut short or altered?");
        }
    }

    /** Zero for a text with any character but the dot and those of base64url, which Nimbus would skip. */
    static int countParts(String text) {
        int parts = 1;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c == '.') {
                parts++;
            } else if (c >= BASE64URL.length || !BASE64URL[c]) {
                return 0;
            }
        }
        return parts;
    }

    public Map<String, Object> header() {
        return header;
    }

    public Map<String, Object> claims() {
        return claims;
    }

    String algorithm() {
        return joseHeader.getAlgorithm().getName();
    }

    /** The header's {@code typ}, or empty. */
    String type() {
        return joseHeader.getType() == null
                ? ""
                : plainType(joseHeader.getType().getType());
    }

    static String plainType(String mediaType) {
        String name = mediaType.toLowerCase(Locale.ROOT);
        return name.startsWith("application/") ? name.substring("application/".length()) : name;
    }

    Header joseHeader() {
        return joseHeader;
    }

    String signedPart() {
        return text.substring(0, text.lastIndexOf('.'));
    }

    Base64URL signature() {
        return new TokenJson.FastBase64(text.substring(text.lastIndexOf('.') + 1));
    }
}
