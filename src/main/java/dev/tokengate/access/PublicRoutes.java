package dev.tokengate.access;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.PathContainer;
import org.springframework.security.web.util.matcher.RequestMatcher;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.cors.PreFlightRequestHandler;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.HandlerExecutionChain;
import org.springframework.web.util.ServletRequestPathUtils;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

/** The requests that need no token: those for a {@link Public} handler, and what the server opens besides. */
public final class PublicRoutes implements RequestMatcher {
    /** The request attribute that says: this came through its chain unjudged, for a {@link Public} handler. */
    public static final String OPENED = PublicRoutes.class.getName();

    private record Route(PathPattern path, Set<RequestMethod> methods) {}

    private final Supplier<List<Route>> routes;
    private final Endpoints endpoints;
    private final HandlerLookup handlers;
    private final RequestMatcher besides;

    PublicRoutes(Endpoints endpoints, HandlerLookup handlers, Optional<ServerRules> server) {
        this.endpoints = endpoints;
        this.handlers = handlers;
        this.besides = server.map(ServerRules::open).orElse(request -> false);
        this.routes = SingletonSupplier.of(() -> endpoints
                .routes()
                .filter(route -> endpoints.isOpen(route.getValue()))
                .map(Map.Entry::getKey)
                .flatMap(info -> info.getPatternValues().stream()
                        .map(path -> new Route(
                                PathPatternParser.defaultInstance.parse(path),
                                info.getMethodsCondition().getMethods())))
                .toList());
    }

    @Override
    public boolean matches(HttpServletRequest request) {
        try {
            // A public pattern may also match the path of a protected handler, so Spring MVC has the last word.
            HandlerExecutionChain found = fitsAPattern(request) ? handlers.find(request) : null;
            return isOpen(request, found == null ? null : found.getHandler());
        } catch (ServletException noHandlerWillRun) {
            return true;
        }
    }

    boolean isOpen(HttpServletRequest request, @Nullable Object handler) {
        return handler instanceof PreFlightRequestHandler
                || (handler instanceof HandlerMethod method && endpoints.isOpen(method))
                || besides.matches(request);
    }

    private boolean fitsAPattern(HttpServletRequest request) {
        if (routes.get().isEmpty()) {
            return false;
        }
        PathContainer path = (ServletRequestPathUtils.hasParsedRequestPath(request)
                        ? ServletRequestPathUtils.getParsedRequestPath(request)
                        : ServletRequestPathUtils.parse(request))
                .pathWithinApplication();
        RequestMethod method = RequestMethod.resolve(request.getMethod().equals("HEAD") ? "GET" : request.getMethod());
        for (Route route : routes.get()) {
            if (route.path.matches(path) && (route.methods.isEmpty() || route.methods.contains(method))) {
                return true;
            }
        }
        return false;
    }
}
