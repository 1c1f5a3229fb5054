package dev.tokengate.resource;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.token.Reason;
import dev.tokengate.token.RefusedException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What the client called: this server's own route, or the request that a gateway asks about.
 *
 * @param method in the letter case that was sent, which some backends heed
 * @param scheme null when a gateway did not say
 * @param authority host and port as the client wrote them; null when a gateway did not say
 * @param path as sent, without the query
 */
public record RequestTarget(
        String method, @Nullable String scheme, @Nullable String authority, String path) {

    /** In lower case, without port or final dot; null unless the authority is exactly one host. */
    public @Nullable String host() {
        if (authority == null) {
            return null;
        }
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

    /** The same request on another host, or on an unknown one. */
    public RequestTarget at(@Nullable String otherAuthority) {
        return new RequestTarget(method, scheme, otherAuthority, path);
    }

    /**
     * A request as someone else describes it. A WebSocket's handshake is an HTTP request, whatever they call its scheme.
     *
     * @throws RefusedException when a part is malformed
     */
    public static RequestTarget described(
            String method, @Nullable String scheme, @Nullable String authority, String uri) {
        require(consistsOf(method, "-"), "The original method is not one HTTP method.");
        require(scheme == null || consistsOf(scheme, ""), "The original scheme is not one scheme.");
        int query = uri.indexOf('?');
        String path = query < 0 ? uri : uri.substring(0, query);
        RequestTarget target = new RequestTarget(method, scheme == null ? null : asHttp(scheme), authority, path);
        require(authority == null || target.host() != null, "The original host is not one name with an optional port.");
        return target;
    }

    /** A request as a person types it: a path, or a full URL, which brings its own host. */
    public static RequestTarget typed(String method, @Nullable String authority, String pathOrUrl) {
        String upper = method.toUpperCase(Locale.ROOT);
        // The rules read a path as it arrives in a header: one char for each byte.
        String sent = new String(pathOrUrl.getBytes(UTF_8), ISO_8859_1);
        Matcher url = Pattern.compile("(?is)(https?|wss?)://([^/?]*+)/?(.*)").matcher(sent);
        if (url.matches()) {
            return described(upper, url.group(1), url.group(2).isEmpty() ? null : url.group(2), "/" + url.group(3));
        }
        require(sent.startsWith("/"), "The path must start with a slash, or be a full URL.");
        return described(upper, null, authority, sent);
    }

    private static String asHttp(String scheme) {
        String lower = scheme.toLowerCase(Locale.ROOT);
        return lower.equals("wss") ? "https" : lower.equals("ws") ? "http" : lower;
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

    private static void require(boolean valid, String detail) {
        if (!valid) {
            throw Reason.REQUEST_INVALID.exception(detail);
        }
    }
}
