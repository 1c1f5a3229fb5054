package dev.tokengate.gateway;

import static dev.tokengate.credential.PublicUrl.ownPath;

import dev.tokengate.credential.Target;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Enumeration;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.JwtException;

/**
 * How each kind of gateway describes the original request. A gateway overwrites only its own family of headers, so a
 * client could supply the others: each dialect reads just one.
 */
public enum Dialect {
    FORWARD,
    INGRESS_NGINX,
    ENVOY;

    private static final String ENVOY_PREFIX = "/auth/envoy";

    /** Goes by the path as sent. Tomcat's tidied one would let /auth/envoy/../.. reach another route and its 200. */
    static @Nullable Dialect of(HttpServletRequest request) {
        String path = ownPath(request);
        if (path.equals("/auth/forward")) {
            return FORWARD;
        }
        if (path.equals("/auth/ingress-nginx")) {
            return INGRESS_NGINX;
        }
        return path.startsWith(ENVOY_PREFIX) ? ENVOY : null;
    }

    /** @throws RefusedException when a header is missing, repeated or malformed */
    Target original(HttpServletRequest request) {
        return switch (this) {
            case FORWARD ->
                target(
                        required(request, "X-Forwarded-Method"),
                        optional(request, "X-Forwarded-Proto"),
                        optional(request, "X-Forwarded-Host"),
                        required(request, "X-Forwarded-Uri"));
            case INGRESS_NGINX -> fromUrl(required(request, "X-Original-Method"), required(request, "X-Original-URL"));
            case ENVOY -> {
                String path = ownPath(request).substring(ENVOY_PREFIX.length());
                // The scheme plays no part in choosing a rule; only DPoP compares it.
                yield target(
                        request.getMethod(),
                        optional(request, "X-Forwarded-Proto"),
                        required(request, "Host"),
                        path.isEmpty() ? "/" : path);
            }
        };
    }

    private static Target fromUrl(String method, String url) {
        int schemeEnd = url.indexOf("://");
        if (schemeEnd < 0) {
            throw invalid("X-Original-URL is not a full URL.");
        }
        int start = schemeEnd + "://".length();
        int slash = url.indexOf('/', start);
        int end = slash < 0 ? url.length() : slash;
        return target(
                method, url.substring(0, schemeEnd), url.substring(start, end), slash < 0 ? "/" : url.substring(slash));
    }

    /** @throws RefusedException when a part is malformed */
    public static Target target(String method, @Nullable String scheme, @Nullable String authority, String uri) {
        if (!consistsOf(method, "-")) {
            throw invalid("The original method is not one HTTP method.");
        }
        if (scheme != null && !consistsOf(scheme, "")) {
            throw invalid("The original scheme is not one scheme.");
        }
        if (authority != null && hostOf(authority) == null) {
            throw invalid("The original host is not one host name with an optional port.");
        }
        int query = uri.indexOf('?');
        return new Target(
                method.toUpperCase(Locale.ROOT),
                scheme == null ? null : scheme.toLowerCase(Locale.ROOT),
                authority,
                query < 0 ? uri : uri.substring(0, query));
    }

    /** In lower case, without port or final dot; null unless this is exactly one host. */
    static @Nullable String hostOf(String authority) {
        int colon = authority.indexOf(':', Math.max(0, authority.indexOf(']')));
        for (int i = colon + 1; colon >= 0 && i < authority.length(); i++) {
            if (authority.charAt(i) < '0' || authority.charAt(i) > '9') {
                return null;
            }
        }
        String host = (colon < 0 ? authority : authority.substring(0, colon)).toLowerCase(Locale.ROOT);
        if (host.startsWith("[") && host.endsWith("]")) {
            return consistsOf(host.substring(1, host.length() - 1), ":.") ? host : null;
        }
        if (!consistsOf(host, ".-_") || host.contains("..")) {
            return null;
        }
        return host.endsWith(".") ? host.substring(0, host.length() - 1) : host;
    }

    private static boolean consistsOf(String text, String punctuation) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (!(c < 128 && Character.isLetterOrDigit(c)) && punctuation.indexOf(c) < 0) {
                return false;
            }
        }
        return !text.isEmpty();
    }

    private static String required(HttpServletRequest request, String name) {
        String value = optional(request, name);
        if (value == null) {
            throw invalid("The gateway did not send " + name + ".");
        }
        return value;
    }

    private static @Nullable String optional(HttpServletRequest request, String name) {
        Enumeration<String> values = request.getHeaders(name);
        String value = values.hasMoreElements() ? values.nextElement() : "";
        if (values.hasMoreElements()) {
            throw invalid("The gateway sent " + name + " more than once.");
        }
        return value.isEmpty() ? null : value;
    }

    private static JwtException invalid(String detail) {
        return new Refusal(Reason.REQUEST_INVALID, detail).toException();
    }
}
