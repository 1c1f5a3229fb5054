package dev.tokengate.access;

import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Enumeration;
import org.springframework.http.HttpHeaders;
import org.springframework.security.oauth2.jwt.JwtException;

/** The token that a request carries, and how. */
record Credential(Kind kind, String token) {
    enum Kind {
        BEARER,
        DPOP,
        COOKIE
    }

    /** A header wins over the cookie. A token in a URL or a form is never read: it would end up in logs. */
    static Credential in(HttpServletRequest request, TokenCookie cookie) {
        Enumeration<String> headers = request.getHeaders(HttpHeaders.AUTHORIZATION);
        if (!headers.hasMoreElements()) {
            String token = cookie.tokenIn(request);
            if (token == null) {
                throw missing("The request has no token. Send one as Authorization: Bearer <token>.");
            }
            return new Credential(Kind.COOKIE, token);
        }
        String header = headers.nextElement();
        if (headers.hasMoreElements()) {
            throw new Refusal(Reason.REQUEST_INVALID, "The request has more than one Authorization header.")
                    .toException();
        }
        Kind kind = hasScheme(header, Kind.DPOP) ? Kind.DPOP : Kind.BEARER;
        if (!hasScheme(header, kind)) {
            throw missing("The Authorization header must start with the word Bearer (or DPoP) and a space.");
        }
        String token = header.substring(kind.name().length()).strip();
        if (token.isEmpty()) {
            throw missing("The token in the Authorization header is empty. Is the variable that should hold it set?");
        }
        return new Credential(kind, token);
    }

    static boolean usesDpop(HttpServletRequest request) {
        String header = request.getHeader(HttpHeaders.AUTHORIZATION);
        return header != null && hasScheme(header, Kind.DPOP);
    }

    private static boolean hasScheme(String header, Kind scheme) {
        int length = scheme.name().length();
        return header.regionMatches(true, 0, scheme.name(), 0, length)
                && (header.length() == length || header.charAt(length) == ' ');
    }

    private static JwtException missing(String detail) {
        return new Refusal(Reason.TOKEN_MISSING, detail).toException();
    }

    @Override
    public String toString() {
        return "Credential[" + kind + ", token hidden]";
    }
}
