package dev.tokengate.token;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.Header;
import com.nimbusds.jose.JOSEObject;
import com.nimbusds.jose.util.Base64URL;
import com.nimbusds.jose.util.JSONObjectUtils;
import java.text.ParseException;
import java.util.Map;
import org.springframework.security.oauth2.jwt.JwtException;

/** A token that Nimbus has taken apart. Nothing in it has been verified. */
public final class UnverifiedToken {
    public static final int MAX_LENGTH = 32 * 1024;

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
            throw new Refusal(Reason.TOKEN_TOO_LARGE, "The token is larger than 32 KiB.").toException();
        }
        String mistake = TextMistakes.in(text);
        if (mistake != null) {
            throw malformed(mistake);
        }
        String part = "header";
        try {
            Base64URL[] parts = JOSEObject.split(text);
            Map<String, Object> header = json(parts[0]);
            Header joseHeader = Header.parse(header, parts[0]);
            part = "payload";
            // Not JWTClaimsSet: it would judge the claims' types before the signature is known to hold.
            return new UnverifiedToken(text, joseHeader, header, json(parts[1]));
        } catch (FrozenJson.TooDeep e) {
            throw malformed("The token's " + part + " nests JSON deeper than " + FrozenJson.MAX_DEPTH + " levels.");
        } catch (ParseException | RuntimeException e) {
            throw malformed("The token's " + part + " is not a valid JSON object. Was it cut short or altered?");
        }
    }

    static Map<String, Object> json(Base64URL part) throws ParseException {
        String json = new String(new PublicBase64(part.toString()).decode(), UTF_8);
        // Nimbus would also read a list of pairs as an object.
        if (!json.stripLeading().startsWith("{")) {
            throw new ParseException("not an object", 0);
        }
        return FrozenJson.of(ExactNumbers.restore(JSONObjectUtils.parse(json), json));
    }

    private static JwtException malformed(String detail) {
        return new Refusal(Reason.TOKEN_MALFORMED, detail).toException();
    }

    public Map<String, Object> header() {
        return header;
    }

    public Map<String, Object> claims() {
        return claims;
    }

    String text() {
        return text;
    }

    Header joseHeader() {
        return joseHeader;
    }

    String signedPart() {
        return text.substring(0, text.lastIndexOf('.'));
    }

    Base64URL signature() {
        return new PublicBase64(text.substring(text.lastIndexOf('.') + 1));
    }
}
