package dev.tokengate.credential;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.resource.RequestTarget;
import dev.tokengate.settings.Settings;
import jakarta.servlet.http.HttpServletRequest;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/** This server's address as its clients see it. */
public final class PublicUrl {
    private final @Nullable URI configured;

    PublicUrl(Settings settings) {
        this.configured = settings.publicUrl() == null ? null : URI.create(settings.publicUrl());
    }

    /** Without a final slash. */
    public String base(HttpServletRequest request) {
        return configured != null
                ? configured.toString()
                : request.getScheme() + "://" + authority(request) + request.getContextPath();
    }

    /** At a gateway route the request's own host is an internal one, and the original request has the public one. */
    public String base(HttpServletRequest request, RequestTarget target) {
        return configured != null || target.authority() == null
                ? base(request)
                : requireNonNullElse(target.scheme(), "https") + "://" + target.authority() + request.getContextPath();
    }

    /** The URL that the client called, without its query. */
    public String of(HttpServletRequest request) {
        RequestTarget target = targetOf(request);
        return target.scheme() + "://" + target.authority() + target.path();
    }

    public RequestTarget targetOf(HttpServletRequest request) {
        if (configured == null) {
            return new RequestTarget(
                    request.getMethod(), request.getScheme(), authority(request), request.getRequestURI());
        }
        String path = configured.getRawPath()
                + request.getRequestURI().substring(request.getContextPath().length());
        return new RequestTarget(request.getMethod(), configured.getScheme(), configured.getRawAuthority(), path);
    }

    /** Tomcat has already applied the forwarded headers of trusted proxies, and no others. */
    private static String authority(HttpServletRequest request) {
        int port = request.getServerPort();
        boolean usual = port == (request.getScheme().equals("https") ? 443 : 80);
        return usual ? request.getServerName() : request.getServerName() + ":" + port;
    }

    /** What {@code spring.mvc.servlet.path} puts before each route. */
    public static String servletPath(HttpServletRequest request) {
        return request.getPathInfo() == null ? "" : request.getServletPath();
    }

    /** As it was sent, without the context's and the servlet's path. */
    public static String ownPath(HttpServletRequest request) {
        String path = request.getRequestURI();
        String prefix = request.getContextPath() + servletPath(request);
        return path.startsWith(prefix) ? path.substring(prefix.length()) : path;
    }
}
