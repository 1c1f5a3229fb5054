package dev.tokengate.credential;

import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import org.springframework.http.HttpHeaders;

/** The token that a request carries, and how. */
public record Credential(Kind kind, String token) {
    public enum Kind {
        BEARER,
        DPOP,
        COOKIE
    }

    /** A header wins over the cookie. A token in a URL or a form is never read: it would end up in logs. */
    public static Credential in(HttpServletRequest request, TokenCookie cookie) {
        AuthorizationHeader header = AuthorizationHeader.find(request);
        if (header != null) {
            return header.hasScheme("DPoP")
                    ? new Credential(Kind.DPOP, header.tokenAfter("DPoP"))
                    : new Credential(Kind.BEARER, header.tokenAfter("Bearer"));
        }
        String token = cookie.tokenIn(request);
        if (token == null) {
            String detail = "The request has no token. Send one as Authorization: Bearer <token>.";
            throw new Refusal(Reason.TOKEN_MISSING, detail).toException();
        }
        return new Credential(Kind.COOKIE, token);
    }

    public static boolean usesDpop(HttpServletRequest request) {
        String header = request.getHeader(HttpHeaders.AUTHORIZATION);
        return header != null && new AuthorizationHeader(header).hasScheme("DPoP");
    }

    @Override
    public String toString() {
        return "Credential[" + kind + ", token hidden]";
    }
}
