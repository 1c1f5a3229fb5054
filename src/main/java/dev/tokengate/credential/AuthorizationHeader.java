package dev.tokengate.credential;

import dev.tokengate.token.Reason;
import dev.tokengate.token.RefusedException;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Enumeration;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;

/** A request's one Authorization header. */
public record AuthorizationHeader(String value) {
    /** As Spring's BearerTokenResolver. */
    public static @Nullable String resolve(HttpServletRequest request) {
        try {
            return bearerTokenIn(request);
        } catch (RefusedException e) {
            throw new InvalidBearerTokenException(e.refusal().detail(), e);
        }
    }

    /** Null when there is none. */
    public static @Nullable AuthorizationHeader find(HttpServletRequest request) {
        return among(request.getHeaders(HttpHeaders.AUTHORIZATION));
    }

    public static @Nullable AuthorizationHeader among(Enumeration<String> headers) {
        String first = headers.hasMoreElements() ? headers.nextElement() : null;
        if (headers.hasMoreElements()) {
            throw Reason.REQUEST_INVALID.exception("The request has more than one Authorization header.");
        }
        return first == null ? null : new AuthorizationHeader(first);
    }

    /** Null for no header, and for another scheme. */
    public static @Nullable String bearerTokenIn(HttpServletRequest request) {
        AuthorizationHeader header = find(request);
        return header != null && header.hasScheme("Bearer") ? header.tokenAfter("Bearer") : null;
    }

    public static AuthorizationHeader of(HttpServletRequest request) {
        AuthorizationHeader header = find(request);
        if (header == null) {
            throw Reason.TOKEN_MISSING.exception("The request has no Authorization header.");
        }
        return header;
    }

    public static JwtException noToken() {
        return Reason.TOKEN_MISSING.exception("The request has no token. Send one as Authorization: Bearer <token>.");
    }

    public boolean hasScheme(String scheme) {
        int length = scheme.length();
        return value.regionMatches(true, 0, scheme, 0, length)
                && (value.length() == length || value.charAt(length) == ' ');
    }

    public String tokenAfter(String scheme) {
        if (!hasScheme(scheme)) {
            throw Reason.TOKEN_MISSING.exception(
                    "The Authorization header must start with the word " + scheme + " and a space.");
        }
        int start = scheme.length();
        while (start < value.length() && value.charAt(start) == ' ') {
            start++;
        }
        String token = value.substring(start).strip();
        if (token.isEmpty()) {
            throw Reason.TOKEN_MISSING.exception(
                    "The token in the Authorization header is empty. Is the variable that should hold it set?");
        }
        return token;
    }

    @Override
    public String toString() {
        return "AuthorizationHeader[hidden]";
    }
}
