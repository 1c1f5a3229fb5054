package dev.tokengate.servlet;

import dev.tokengate.refusal.Handlers;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.security.web.access.intercept.AuthorizationFilter;

/** The requests of one chain that need no token. A public route is excused from signing in and from nothing else. */
public record PublicRoutes(Handlers handlers, List<AuthorizationFilter> chainsRules) {
    /** The request attribute that says: this passed its chain unchecked, for a public handler. */
    public static final String OPENED = "dev.tokengate.opened";

    private static final Authentication ANYONE = UsernamePasswordAuthenticationToken.authenticated("", null, List.of());

    /** Where the chain asks for more than a signed-in caller, that holds. */
    boolean matches(HttpServletRequest request) {
        try {
            return handlers.isPublic(request)
                    && chainsRules.stream()
                            .map(rules -> rules.getAuthorizationManager().authorize(() -> ANYONE, request))
                            .allMatch(result -> result == null || result.isGranted());
        } catch (RuntimeException needsARealToken) {
            return false;
        }
    }

    /** An opened request skips the filter. So do its error page and its asynchronous result, but no route that it forwards to. */
    Filter unlessOpened(Filter filter) {
        if (!handlers.hasPublic()) {
            return filter;
        }
        return (request, response, chain) -> {
            DispatcherType type = request.getDispatcherType();
            if (request.getAttribute(OPENED) != null
                    && type != DispatcherType.FORWARD
                    && type != DispatcherType.INCLUDE) {
                chain.doFilter(request, response);
            } else {
                filter.doFilter(request, response, chain);
            }
        };
    }
}
