package dev.tokengate.hooks;

import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Collections;
import java.util.List;
import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

/** The header that carries a hook's credentials. */
final class Authorization {
    private static final String BEARER = "Bearer ";

    private Authorization() {}

    static String of(HttpServletRequest request) {
        List<String> headers = Collections.list(request.getHeaders(HttpHeaders.AUTHORIZATION));
        if (headers.isEmpty()) {
            throw new Refusal(Reason.TOKEN_MISSING, "The request has no Authorization header.").toException();
        }
        if (headers.size() > 1) {
            throw new Refusal(Reason.REQUEST_INVALID, "The request has more than one Authorization header.")
                    .toException();
        }
        return headers.get(0);
    }

    static String bearerToken(HttpServletRequest request) {
        String header = of(request);
        if (!StringUtils.startsWithIgnoreCase(header, BEARER)) {
            throw new Refusal(Reason.TOKEN_MISSING, "The Authorization header must hold Bearer and a token.")
                    .toException();
        }
        return header.substring(BEARER.length()).strip();
    }
}
