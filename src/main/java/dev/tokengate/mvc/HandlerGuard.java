package dev.tokengate.mvc;

import dev.tokengate.access.Callers;
import dev.tokengate.access.Declaration;
import dev.tokengate.access.Denial;
import dev.tokengate.access.Overrides;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.servlet.DenialFilter;
import dev.tokengate.servlet.PublicRoutes;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.security.util.SimpleMethodInvocation;
import org.springframework.util.StringUtils;
import org.springframework.web.context.request.async.WebAsyncUtils;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.HandlerMapping;

/** Holds the handler that Spring MVC chose to its declaration, before any of the request's body is read. */
public final class HandlerGuard implements HandlerInterceptor, DenialFilter.EarlyAuthorization {
    private final Callers callers;
    private final MvcHandlers handlers;
    private final @Nullable StrictHost host;
    private final List<BiFunction<HttpServletRequest, Object, @Nullable String>> closers = new CopyOnWriteArrayList<>();

    HandlerGuard(Callers callers, MvcHandlers handlers, Optional<StrictHost> host) {
        this.callers = callers;
        this.handlers = handlers;
        this.host = host.orElse(null);
    }

    /** @param why given a request and its handler, says why nobody may call that handler, or else gives null */
    public void closeIf(BiFunction<HttpServletRequest, Object, @Nullable String> why) {
        closers.add(why);
    }

    @Override
    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
        // A later filter may have rewritten the path that the chain let in.
        if (request.getAttribute(PublicRoutes.OPENED) != null
                && request.getDispatcherType() == DispatcherType.REQUEST
                && !handlers.isOpen(request, handler)) {
            throw Denial.NO_TOKEN.toException();
        }
        // A resumed request has run its handler, and only its result is left to write.
        if (request.getDispatcherType() == DispatcherType.ASYNC
                && WebAsyncUtils.getAsyncManager(request).hasConcurrentResult()) {
            return true;
        }
        Map<String, String> variables = pathVariablesOf(request);
        authorize(request, handler, variables);
        if (handler instanceof HandlerMethod method) {
            Declaration declared = Declaration.of(method);
            if (!variables.isEmpty()) {
                refuseOverrides(request, Overrides.of(declared.requirements(), variables));
            }
            if (declared.maxBody() != null) {
                BodyLimit.requireLength(request, method, declared.maxBody());
            }
        }
        return true;
    }

    @Override
    public void authorizeEarly(HttpServletRequest request) {
        String scope = host == null ? null : host.scopeFor().apply(request);
        if (scope != null) {
            callers.require(List.of(Requirement.scope(scope)), Map.of(), () -> request);
        }
        // Spring MVC reads a multipart body before it chooses the handler.
        if (request.getDispatcherType() == DispatcherType.REQUEST
                && StringUtils.startsWithIgnoreCase(request.getContentType(), "multipart/")) {
            MvcHandlers.Found found = handlers.find(request);
            if (found.handler() instanceof HandlerMethod method) {
                authorize(request, method, found.pathVariables());
            }
        }
    }

    private void authorize(HttpServletRequest request, Object handler, Map<String, String> variables) {
        for (BiFunction<HttpServletRequest, Object, @Nullable String> closer : closers) {
            String cause = closer.apply(request, handler);
            if (cause != null) {
                String detail = "This route has no rule that says who may call it, so nobody may.";
                Refusal closed = new Refusal(Reason.ROUTE_DENIED, detail, "The handler is closed: " + cause + ".");
                throw new Denial(closed).toException();
            }
        }
        if (handler instanceof HandlerMethod method
                && !Declaration.of(method).requirements().isEmpty()) {
            callers.require(
                    Declaration.of(method).requirements(),
                    variables,
                    () -> new SimpleMethodInvocation(method.getBean(), method.getMethod()));
        }
    }

    private static void refuseOverrides(HttpServletRequest request, Overrides overrides) {
        if (!overrides.compared().isEmpty()) {
            request.getParameterMap().forEach((name, values) -> overrides.refuse(name, Arrays.asList(values)));
            for (String name : Collections.list(request.getHeaderNames())) {
                overrides.refuse(name, Collections.list(request.getHeaders(name)));
            }
        }
    }

    @SuppressWarnings("unchecked")
    static Map<String, String> pathVariablesOf(HttpServletRequest request) {
        Object variables = request.getAttribute(HandlerMapping.URI_TEMPLATE_VARIABLES_ATTRIBUTE);
        return variables == null ? Map.of() : (Map<String, String>) variables;
    }
}
