package dev.tokengate.mvc;

import dev.tokengate.access.Declaration;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.PathContainer;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.cors.PreFlightRequestHandler;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.util.ServletRequestPathUtils;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

/** Whether a request is for a {@code @Public} handler, or for what the host opens besides. */
final class PublicHandlers {
    private record Route(PathPattern path, Set<RequestMethod> methods) {}

    private final Supplier<List<Route>> routes;
    private final HandlerLookup lookup;
    private final @Nullable StrictHost host;

    PublicHandlers(Endpoints endpoints, HandlerLookup lookup, Optional<StrictHost> host) {
        this.lookup = lookup;
        this.host = host.orElse(null);
        this.routes = SingletonSupplier.of(() -> endpoints
                .all()
                .filter(route -> isOpen(route.getValue()))
                .map(Map.Entry::getKey)
                .flatMap(info -> info.getPatternValues().stream()
                        .map(path -> new Route(
                                PathPatternParser.defaultInstance.parse(path),
                                info.getMethodsCondition().getMethods())))
                .toList());
    }

    boolean exist() {
        return host != null || !routes.get().isEmpty();
    }

    boolean matches(HttpServletRequest request) {
        // A public pattern may also match the path of a protected handler, so Spring MVC has the last word.
        HandlerLookup.Found found = fitsAPattern(request) ? lookup.find(request) : null;
        return (found != null && found.misfit()) || isOpen(request, found == null ? null : found.handler());
    }

    boolean isOpen(HttpServletRequest request, @Nullable Object handler) {
        return handler instanceof PreFlightRequestHandler
                || (handler instanceof HandlerMethod method && isOpen(method))
                || (host != null && host.open().matches(request));
    }

    private boolean isOpen(HandlerMethod handler) {
        return Declaration.of(handler).open()
                || (host != null && host.openHandlers().test(handler));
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
