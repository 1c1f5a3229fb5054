package dev.tokengate.gateway;

import static dev.tokengate.credential.PublicUrl.ownPath;

import dev.tokengate.credential.Credentials;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.token.Reason;
import jakarta.servlet.http.HttpServletRequest;
import java.security.cert.X509Certificate;
import java.util.Enumeration;
import org.jspecify.annotations.Nullable;

/**
 * How each kind of gateway describes the original request. A gateway overwrites only its own family of headers, so a
 * client could supply the others: each dialect reads just one.
 */
enum Dialect {
    FORWARD,
    INGRESS_NGINX,
    NGINX_GATEWAY,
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
        if (path.equals("/auth/nginx-gateway")) {
            return NGINX_GATEWAY;
        }
        return path.startsWith(ENVOY_PREFIX) ? ENVOY : null;
    }

    /** @throws RefusedException when a header is missing, repeated or malformed */
    RequestTarget original(HttpServletRequest request) {
        return switch (this) {
            case FORWARD ->
                RequestTarget.described(
                        required(request, "X-Forwarded-Method"),
                        optional(request, "X-Forwarded-Proto"),
                        optional(request, "X-Forwarded-Host"),
                        required(request, "X-Forwarded-Uri"));
            case INGRESS_NGINX -> fromUrl(required(request, "X-Original-Method"), required(request, "X-Original-URL"));
            case NGINX_GATEWAY ->
                RequestTarget.described(
                        required(request, "Method"), null, required(request, "Host"), required(request, "Path"));
            case ENVOY -> {
                String path = ownPath(request).substring(ENVOY_PREFIX.length());
                // A gateway that appends no path would have the rule for / decide every request.
                if (path.isEmpty() || request.getHeader("Method") != null || request.getHeader("Path") != null) {
                    throw Reason.REQUEST_INVALID.exception(
                            "This route needs the original path after /auth/envoy, and no Method or Path header."
                                    + " With Envoy Gateway, set path and not pathOverride. NGINX Gateway Fabric asks at /auth/nginx-gateway.");
                }
                // The scheme plays no part in choosing a rule; only DPoP compares it.
                yield RequestTarget.described(
                        request.getMethod(), optional(request, "X-Forwarded-Proto"), required(request, "Host"), path);
            }
        };
    }

    /**
     * The client's certificate, or null. That of this request's own TLS connection is the gateway's, and never counts.
     *
     * @param header null when the operator has named none
     * @throws RefusedException when the header is repeated or malformed
     */
    static @Nullable X509Certificate clientCertificate(HttpServletRequest request, @Nullable String header) {
        return header == null
                ? null
                : Credentials.certificateIn(optional(request, header), "The gateway's " + header + " header");
    }

    private static RequestTarget fromUrl(String method, String url) {
        int schemeEnd = url.indexOf("://");
        if (schemeEnd < 0) {
            throw Reason.REQUEST_INVALID.exception("X-Original-URL is not a full URL.");
        }
        int start = schemeEnd + "://".length();
        int slash = url.indexOf('/', start);
        int end = slash < 0 ? url.length() : slash;
        return RequestTarget.described(
                method, url.substring(0, schemeEnd), url.substring(start, end), slash < 0 ? "/" : url.substring(slash));
    }

    private static String required(HttpServletRequest request, String name) {
        String value = optional(request, name);
        if (value == null) {
            throw Reason.REQUEST_INVALID.exception("The gateway did not send " + name + ".");
        }
        return value;
    }

    private static @Nullable String optional(HttpServletRequest request, String name) {
        Enumeration<String> values = request.getHeaders(name);
        String value = values.hasMoreElements() ? values.nextElement() : "";
        if (values.hasMoreElements()) {
            throw Reason.REQUEST_INVALID.exception("The gateway sent " + name + " more than once.");
        }
        return value.isEmpty() ? null : value;
    }
}
