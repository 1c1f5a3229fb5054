package dev.tokengate.mvc;

import dev.tokengate.access.Declaration;
import dev.tokengate.access.DeclaredScopes;
import dev.tokengate.refusal.Handlers;
import dev.tokengate.requirement.Requirement;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.PathContainer;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.context.WebApplicationContext;
import org.springframework.web.cors.CorsConfigurationSource;
import org.springframework.web.cors.PreFlightRequestHandler;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.HandlerExecutionChain;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.util.ServletRequestPathUtils;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

/** Asks Spring MVC which handler a request will get: ahead of time, without a trace, and once for each request. */
final class MvcHandlers implements Handlers {
    private static final String FOUND = MvcHandlers.class.getName();

    /**
     * @param chain null when there is no handler, or the request is for another servlet or for the management port
     * @param misfit whether Spring MVC will answer that the method or a media type does not fit
     */
    record Found(String uri, @Nullable HandlerExecutionChain chain, Map<String, String> pathVariables, boolean misfit) {
        @Nullable
        Object handler() {
            return chain == null ? null : chain.getHandler();
        }
    }

    private record Route(PathPattern path, Set<RequestMethod> methods) {}

    private final WebApplicationContext context;
    private final @Nullable StrictHost host;
    private final Supplier<List<HandlerMapping>> mappings;
    private final Supplier<List<Route>> publicRoutes;

    MvcHandlers(WebApplicationContext context, Endpoints endpoints, Optional<StrictHost> host) {
        this.context = context;
        this.host = host.orElse(null);
        this.mappings = SingletonSupplier.of(() ->
                context.getBeanProvider(HandlerMapping.class).orderedStream().toList());
        this.publicRoutes = SingletonSupplier.of(() -> endpoints
                .all()
                .filter(route -> isOpen(route.getValue()))
                .map(Map.Entry::getKey)
                .flatMap(info -> info.getPatternValues().stream()
                        .map(PathPatternParser.defaultInstance::parse)
                        .map(path -> new Route(path, info.getMethodsCondition().getMethods())))
                .toList());
    }

    @Override
    public boolean hasPublic() {
        return host != null || !publicRoutes.get().isEmpty();
    }

    @Override
    public boolean isPublic(HttpServletRequest request) {
        // A public pattern may also match the path of a protected handler, so Spring MVC has the last word.
        Found found = fitsAPublicPattern(request) ? find(request) : null;
        return (found != null && found.misfit) || isOpen(request, found == null ? null : found.handler());
    }

    /** Whether the handler is {@code @Public}, or among what the host opens besides. */
    boolean isOpen(HttpServletRequest request, @Nullable Object handler) {
        return handler instanceof PreFlightRequestHandler
                || (handler instanceof HandlerMethod method && isOpen(method))
                || (host != null && host.open().matches(request));
    }

    private boolean isOpen(HandlerMethod handler) {
        return Declaration.of(handler).open()
                || (host != null && host.openHandlers().test(handler));
    }

    private boolean fitsAPublicPattern(HttpServletRequest request) {
        if (publicRoutes.get().isEmpty()) {
            return false;
        }
        PathContainer path = (ServletRequestPathUtils.hasParsedRequestPath(request)
                        ? ServletRequestPathUtils.getParsedRequestPath(request)
                        : ServletRequestPathUtils.parse(request))
                .pathWithinApplication();
        RequestMethod method = RequestMethod.resolve(request.getMethod().equals("HEAD") ? "GET" : request.getMethod());
        return publicRoutes.get().stream()
                .anyMatch(route ->
                        route.path.matches(path) && (route.methods.isEmpty() || route.methods.contains(method)));
    }

    @Override
    public boolean isBuiltIn(HttpServletRequest request) {
        return find(request).handler() instanceof HandlerMethod method
                && DeclaredScopes.isBuiltIn(method.getBeanType());
    }

    @Override
    public List<Requirement> requirementsOf(HttpServletRequest request) {
        return find(request).handler() instanceof HandlerMethod method
                ? Declaration.of(method).requirements()
                : List.of();
    }

    @Override
    public Stream<CorsConfigurationSource> corsOf(HttpServletRequest request) {
        return Stream.ofNullable(find(request).chain)
                .flatMap(found -> Stream.concat(Stream.of(found.getHandler()), found.getInterceptorList().stream()))
                .filter(CorsConfigurationSource.class::isInstance)
                .map(CorsConfigurationSource.class::cast);
    }

    Found find(HttpServletRequest request) {
        String uri = request.getRequestURI();
        // A forward or a filter may have changed the path since.
        if (request.getAttribute(FOUND) instanceof Found known && known.uri.equals(uri)) {
            return known;
        }
        HttpServletRequest scratch = new Scratch(request);
        Found found;
        try {
            found = new Found(uri, ask(scratch), HandlerGuard.pathVariablesOf(scratch), false);
        } catch (Exception reportedByTheRealDispatch) {
            found = new Found(uri, null, Map.of(), reportedByTheRealDispatch instanceof ServletException);
        }
        request.setAttribute(FOUND, found);
        return found;
    }

    private @Nullable HandlerExecutionChain ask(HttpServletRequest request) throws Exception {
        String servlet = request.getHttpServletMapping().getServletName();
        if (!request.getServletContext().equals(context.getServletContext())
                || !(servlet.isEmpty() || servlet.equals("dispatcherServlet"))) {
            return null;
        }
        ServletRequestPathUtils.parseAndCache(request);
        for (HandlerMapping mapping : mappings.get()) {
            HandlerExecutionChain found = mapping.getHandler(request);
            if (found != null) {
                return found;
            }
        }
        return null;
    }

    /** Takes what a lookup notes, such as the path variables. */
    private static final class Scratch extends HttpServletRequestWrapper {
        private final Map<String, @Nullable Object> attributes = new HashMap<>();

        Scratch(HttpServletRequest request) {
            super(request);
        }

        @Override
        public @Nullable Object getAttribute(String name) {
            return attributes.containsKey(name) ? attributes.get(name) : super.getAttribute(name);
        }

        @Override
        public void setAttribute(String name, @Nullable Object value) {
            attributes.put(name, value);
        }

        @Override
        public void removeAttribute(String name) {
            attributes.put(name, null);
        }
    }
}
