package dev.tokengate.token;

import com.nimbusds.jose.util.Base64URL;
import java.util.Base64;

/** Decodes with the JDK, many times faster than Nimbus does. Nimbus takes constant time, which only secrets need. */
final class PublicBase64 extends Base64URL {
    private static final long serialVersionUID = 1L;

    PublicBase64(String text) {
        super(text);
    }

    /** Empty when the text is not base64url, which is neither JSON nor a valid signature. */
    @Override
    public byte[] decode() {
        try {
            return Base64.getUrlDecoder().decode(toString());
        } catch (IllegalArgumentException e) {
            return new byte[0];
        }
    }
}
