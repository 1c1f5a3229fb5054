package dev.tokengate.credential;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Urls;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Reason;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.security.MessageDigest;
import java.time.Clock;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ResponseCookie;
import org.springframework.security.crypto.keygen.KeyGenerators;

/** The token in a cookie that scripts cannot read, and the defence against forged requests that a cookie needs. */
public final class TokenCookie {
    public static final String CSRF_HEADER = "X-XSRF-TOKEN";

    private static final String NAME = "__Host-access_token";
    private static final String CSRF_NAME = "XSRF-TOKEN";
    private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS");

    /** Browsers silently drop a cookie whose name and value are longer. */
    private static final int MAX_BYTES = 4096;

    private final boolean enabled;
    private final List<String> allowedOrigins;
    private final Clock clock;

    TokenCookie(Settings settings, @TokengateClock Clock clock) {
        this.enabled = settings.cookie().enabled();
        this.allowedOrigins = settings.cors().allowedOrigins();
        this.clock = clock;
    }

    /** Null when there is none, or cookies are off. */
    public @Nullable String tokenIn(HttpServletRequest request) {
        List<String> tokens = enabled ? values(request, NAME) : List.of();
        require(tokens.size() <= 1, Reason.REQUEST_INVALID, "The request has more than one token cookie.");
        return tokens.isEmpty() ? null : tokens.get(0);
    }

    /** Another origin can make a browser send the cookie, but can neither read the value nor add the header. */
    public void requireCsrfProof(HttpServletRequest request, RequestTarget target) {
        if (opensWebSocket(request, target)) {
            requireKnownOrigin(request.getHeader(HttpHeaders.ORIGIN), target);
        } else if (!SAFE_METHODS.contains(target.method())) {
            byte[] sent = requireNonNullElse(request.getHeader(CSRF_HEADER), "").getBytes(UTF_8);
            require(
                    values(request, CSRF_NAME).stream()
                            .anyMatch(own -> MessageDigest.isEqual(sent, own.getBytes(UTF_8))),
                    Reason.CSRF_FAILED,
                    "A request that changes something with the cookie needs the XSRF-TOKEN cookie's value in X-XSRF-TOKEN.");
        }
    }

    /** Gateways drop Upgrade from their question, and pass the handshake's other headers on. */
    private static boolean opensWebSocket(HttpServletRequest request, RequestTarget target) {
        return (target.method().equals("GET") || target.method().equals("CONNECT"))
                && ("websocket".equalsIgnoreCase(request.getHeader(HttpHeaders.UPGRADE))
                        || request.getHeader("Sec-WebSocket-Key") != null
                        || request.getHeader("Sec-WebSocket-Version") != null);
    }

    /** A WebSocket can carry no header of the page's, and CORS does not apply to it. The origin * allows no cookies. */
    private void requireKnownOrigin(@Nullable String origin, RequestTarget target) {
        // The site's pages may be on https although TLS ended before the gateway; the reverse would be a downgrade.
        Stream<String> own = target.authority() == null
                ? Stream.empty()
                : Stream.of("https", requireNonNullElse(target.scheme(), "https"))
                        .map(scheme -> scheme + "://" + target.authority());
        if (origin == null
                || Stream.concat(own, allowedOrigins.stream()).noneMatch(known -> Urls.sameOrigin(known, origin))) {
            String detail = "A WebSocket that is opened with the cookie must come from this site or an allowed origin.";
            String hint = origin == null
                    ? "There is no Origin header. Does the gateway pass it on?"
                    : "If " + Printable.quote(origin) + " is your origin, list it in tokengate.cors.allowed-origins.";
            throw Reason.CSRF_FAILED.exception(detail, hint);
        }
    }

    /** Moves the request's bearer token into the cookie. */
    public void set(VerifiedJwt token, HttpServletRequest request, HttpServletResponse response) {
        require(!Credentials.usesDpop(request), Reason.PROOF_REQUIRED, "A DPoP-bound token cannot be in a cookie.");
        boolean asBearer = AuthorizationHeader.bearerTokenIn(request) != null;
        require(asBearer, Reason.TOKEN_MISSING, "A session starts with a Bearer token in the Authorization header.");
        require(
                NAME.length() + 1 + token.getTokenValue().length() <= MAX_BYTES,
                Reason.TOKEN_TOO_LARGE,
                "The token is too large for a cookie, which holds 4 KiB. Trim its claims, or send it as Bearer.");
        Duration left = Duration.between(clock.instant(), token.caller().expiresAt());
        String csrf = HexFormat.of().formatHex(KeyGenerators.secureRandom(16).generateKey());
        write(response, token.getTokenValue(), csrf, Math.max(0, left.toSeconds()));
        // A page on a sibling host cannot read this host's cookies.
        response.setHeader(CSRF_HEADER, csrf);
    }

    public void clear(HttpServletResponse response) {
        if (enabled) {
            write(response, "", "", 0);
        }
    }

    private static void write(HttpServletResponse response, String token, String csrf, long seconds) {
        for (var cookie :
                List.of(ResponseCookie.from(NAME, token).httpOnly(true), ResponseCookie.from(CSRF_NAME, csrf))) {
            cookie.secure(true).sameSite("Strict").path("/").maxAge(seconds);
            response.addHeader(HttpHeaders.SET_COOKIE, cookie.build().toString());
        }
    }

    private static List<String> values(HttpServletRequest request, String name) {
        return Stream.of(requireNonNullElse(request.getCookies(), new Cookie[0]))
                .filter(cookie ->
                        cookie.getName().equals(name) && !cookie.getValue().isEmpty())
                .map(Cookie::getValue)
                .toList();
    }

    private static void require(boolean met, Reason reason, String detail) {
        if (!met) {
            throw reason.exception(detail);
        }
    }
}
