package dev.tokengate.access;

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

/** Asks Spring MVC, ahead of time and without a trace, which handler a request will get. */
public final class HandlerLookup {
    private final WebApplicationContext context;
    private final Supplier<List<HandlerMapping>> mappings;

    HandlerLookup(WebApplicationContext context) {
        this.context = context;
        this.mappings = SingletonSupplier.of(() ->
                context.getBeanProvider(HandlerMapping.class).orderedStream().toList());
    }

    /**
     * Null when it has none, or the request is for another servlet or for the management port.
     *
     * @throws ServletException when Spring MVC will answer that the method or a media type does not fit
     */
    public @Nullable HandlerExecutionChain find(HttpServletRequest request) throws ServletException {
        return findOn(scratch(request));
    }

    /** A copy that takes what a look-up notes, such as the path variables. */
    static HttpServletRequest scratch(HttpServletRequest request) {
        return new Scratch(request);
    }

    @Nullable
    HandlerExecutionChain findOn(HttpServletRequest request) throws ServletException {
        String servlet = request.getHttpServletMapping().getServletName();
        if (!request.getServletContext().equals(context.getServletContext())
                || !(servlet.isEmpty() || servlet.equals("dispatcherServlet"))) {
            return null;
        }

        ServletRequestPathUtils.parseAndCache(request);
        try {
            for (HandlerMapping mapping : mappings.get()) {
                HandlerExecutionChain found = mapping.getHandler(request);
                if (found != null) {
                    return found;
                }
            }
            return null;
        } catch (ServletException misfit) {
            throw misfit;
        } catch (Exception reportedByTheRealDispatch) {
            return null;
        }
    }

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
