package dev.tokengate.access;

import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Enumeration;
import org.springframework.http.HttpHeaders;
import org.springframework.security.oauth2.jwt.JwtException;

/** The token that a request carries. */
record Credential(String token) {
    private static final String BEARER = "Bearer";

    /** Only the Authorization header is read: a token in a URL or a form ends up in logs. */
    static Credential in(HttpServletRequest request) {
        Enumeration<String> headers = request.getHeaders(HttpHeaders.AUTHORIZATION);
        if (!headers.hasMoreElements()) {
            throw missing("The request has no token. Send one as Authorization: Bearer <token>.");
        }
        String header = headers.nextElement();
        if (headers.hasMoreElements()) {
            throw new Refusal(Reason.REQUEST_INVALID, "The request has more than one Authorization header.")
                    .toException();
        }
        if (!hasScheme(header, BEARER)) {
            throw missing("The Authorization header must start with the word Bearer and a space.");
        }
        String token = header.substring(BEARER.length()).strip();
        if (token.isEmpty()) {
            throw missing("The token after Bearer is empty. Is the variable that should hold it set?");
        }
        return new Credential(token);
    }

    private static boolean hasScheme(String header, String scheme) {
        return header.regionMatches(true, 0, scheme, 0, scheme.length())
                && (header.length() == scheme.length() || header.charAt(scheme.length()) == ' ');
    }

    private static JwtException missing(String detail) {
        return new Refusal(Reason.TOKEN_MISSING, detail).toException();
    }

    @Override
    public String toString() {
        return "Credential[token hidden]";
    }
}
