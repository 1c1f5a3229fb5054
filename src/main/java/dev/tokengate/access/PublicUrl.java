package dev.tokengate.access;

import dev.tokengate.settings.Settings;
import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** This server's address as its clients see it. */
@Component
public final class PublicUrl {
    private final @Nullable String configured;

    PublicUrl(Settings settings) {
        this.configured = settings.publicUrl();
    }

    /** Without a final slash. Tomcat has already applied the forwarded headers of trusted proxies, and no others. */
    public String base(HttpServletRequest request) {
        if (configured != null) {
            return configured;
        }
        String scheme = request.getScheme();
        int port = request.getServerPort();
        boolean usual = port == (scheme.equals("https") ? 443 : 80);
        return scheme + "://" + request.getServerName() + (usual ? "" : ":" + port) + request.getContextPath();
    }

    /** The URL that the client called, without its query. */
    public String of(HttpServletRequest request) {
        return base(request)
                + request.getRequestURI().substring(request.getContextPath().length());
    }
}
