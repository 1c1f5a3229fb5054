package dev.tokengate.mvc;

import dev.tokengate.access.Declaration;
import dev.tokengate.access.Denial;
import dev.tokengate.access.Overrides;
import dev.tokengate.access.RequiresManager;
import dev.tokengate.requirement.Requirement;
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
public final class HandlerGuard implements HandlerInterceptor {
    private final RequiresManager manager;
    private final HandlerLookup lookup;
    private final PublicHandlers publicHandlers;

    private final @Nullable StrictHost host;
    private final List<BiFunction<HttpServletRequest, Object, @Nullable String>> closers = new CopyOnWriteArrayList<>();

    HandlerGuard(
            RequiresManager manager, HandlerLookup lookup, PublicHandlers publicHandlers, Optional<StrictHost> host) {

        this.manager = manager;
        this.lookup = lookup;
        this.publicHandlers = publicHandlers;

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
                && !publicHandlers.isOpen(request, handler)) {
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
                requireNotOverridden(request, declared, variables);
            }
            if (declared.maxBody() != null) {
                BodyLimit.requireLength(request, method, declared.maxBody());
            }
        }
        return true;
    }

    /** What cannot wait until Spring MVC has chosen the handler. */
    void authorizeEarly(HttpServletRequest request) {
        String scope = host == null ? null : host.scopeFor().apply(request);
        if (scope != null) {
            manager.require(List.of(Requirement.scope(scope)), Map.of(), () -> request);
        }
        // Spring MVC reads a multipart body before it chooses the handler.
        if (request.getDispatcherType() == DispatcherType.REQUEST
                && StringUtils.startsWithIgnoreCase(request.getContentType(), "multipart/")) {
            HandlerLookup.Found found = lookup.find(request);
            if (found.handler() instanceof HandlerMethod method) {
                authorize(request, method, found.pathVariables());
            }
        }
    }

    private void authorize(HttpServletRequest request, Object handler, Map<String, String> variables) {
        for (BiFunction<HttpServletRequest, Object, @Nullable String> closer : closers) {
            String cause = closer.apply(request, handler);
            if (cause != null) {
                throw new Denial(new Refusal(
                                Reason.ROUTE_DENIED,
                                "This route has no rule that says who may call it, so nobody may.",
                                "The handler is closed: " + cause + "."))
                        .toException();
            }
        }
        if (handler instanceof HandlerMethod method
                && !Declaration.of(method).requirements().isEmpty()) {
            manager.require(
                    Declaration.of(method).requirements(),
                    variables,
                    () -> new SimpleMethodInvocation(method.getBean(), method.getMethod()));
        }
    }

    private static void requireNotOverridden(
            HttpServletRequest request, Declaration declared, Map<String, String> variables) {
        for (Requirement requirement : declared.requirements()) {
            for (String name : requirement.variables()) {
                request.getParameterMap()
                        .forEach((parameter, values) ->
                                Overrides.refuse(name, variables, parameter, Arrays.asList(values)));
                for (String header : Collections.list(request.getHeaderNames())) {
                    Overrides.refuse(name, variables, header, Collections.list(request.getHeaders(header)));
                }
            }
        }
    }

    @SuppressWarnings("unchecked")
    static Map<String, String> pathVariablesOf(HttpServletRequest request) {
        Object variables = request.getAttribute(HandlerMapping.URI_TEMPLATE_VARIABLES_ATTRIBUTE);
        return variables == null ? Map.of() : (Map<String, String>) variables;
    }
}
