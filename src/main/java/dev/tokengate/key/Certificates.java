package dev.tokengate.key;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.util.X509CertUtils;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.util.StringUtils;

/** Reads a client's certificate from text. It is only compared with a token, so its chain and dates are not checked. */
public final class Certificates {
    private static final int MAX_CHARS = 32 * 1024;
    private static final String NOT_A_CERTIFICATE = "is not an X.509 certificate in PEM, base64 or RFC 9440's form";

    /**
     * PEM, RFC 9440's form, or bare base64. Of a chain, the first is the client's own. Nothing may precede it: text
     * around a certificate, such as a subject name, may be the client's to choose.
     */
    private static final Pattern FORMS =
            Pattern.compile("(?s)-----BEGIN CERTIFICATE-----([^-]++)-----END CERTIFICATE-----.*|:([^:]++):|([^,]++).*");

    private Certificates() {}

    /**
     * @param text may be percent-encoded, as nginx sends it
     * @throws CertificateException whose message completes a sentence about the text
     */
    public static X509Certificate parse(String text) throws CertificateException {
        if (text.length() > MAX_CHARS) {
            throw new CertificateException("is longer than 32 KiB");
        }
        try {
            Matcher form = FORMS.matcher(StringUtils.uriDecode(text.strip(), UTF_8));
            if (form.matches()) {
                String base64 = form.group(form.start(1) >= 0 ? 1 : form.start(2) >= 0 ? 2 : 3);
                byte[] der = Base64.getDecoder().decode(StringUtils.trimAllWhitespace(base64));
                // DER has no indefinite length (0x80), which the JDK would read by unbounded recursion.
                if (der.length > 1 && der[0] == 0x30 && der[1] != (byte) 0x80) {
                    return X509CertUtils.parseWithException(der);
                }
            }
        } catch (CertificateException | IllegalArgumentException e) {
            throw new CertificateException(NOT_A_CERTIFICATE, e);
        }
        throw new CertificateException(NOT_A_CERTIFICATE);
    }
}
