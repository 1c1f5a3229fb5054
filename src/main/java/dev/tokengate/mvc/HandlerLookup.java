package dev.tokengate.mvc;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.context.WebApplicationContext;
import org.springframework.web.servlet.HandlerExecutionChain;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.util.ServletRequestPathUtils;

/** Asks Spring MVC, ahead of time and without a trace, which handler a request will get. It asks once for each request. */
final class HandlerLookup {
    private static final String FOUND = HandlerLookup.class.getName();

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

    private final WebApplicationContext context;
    private final Supplier<List<HandlerMapping>> mappings;

    HandlerLookup(WebApplicationContext context) {
        this.context = context;
        this.mappings = SingletonSupplier.of(() ->
                context.getBeanProvider(HandlerMapping.class).orderedStream().toList());
    }

    Found find(HttpServletRequest request) {
        // A forward or a filter may have changed the path since.
        if (request.getAttribute(FOUND) instanceof Found known && known.uri.equals(request.getRequestURI())) {
            return known;
        }
        HttpServletRequest scratch = new Scratch(request);
        Found found;
        try {
            found = new Found(request.getRequestURI(), ask(scratch), HandlerGuard.pathVariablesOf(scratch), false);
        } catch (Exception reportedByTheRealDispatch) {
            found = new Found(
                    request.getRequestURI(), null, Map.of(), reportedByTheRealDispatch instanceof ServletException);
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
