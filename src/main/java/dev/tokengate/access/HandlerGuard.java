package dev.tokengate.access;

import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.security.authorization.method.AuthorizationManagerBeforeMethodInterceptor;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;
import org.springframework.web.context.request.async.WebAsyncUtils;
import org.springframework.web.cors.PreFlightRequestHandler;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.HandlerExecutionChain;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.resource.ResourceHttpRequestHandler;

/** Holds the handler that Spring MVC chose to its declaration, before any of the request's body is read. */
public final class HandlerGuard implements HandlerInterceptor {
    private final AuthorizationManagerBeforeMethodInterceptor methodSecurity;
    private final RequiresManager manager;
    private final HandlerLookup handlers;
    private final PublicRoutes publicRoutes;
    private final @Nullable ServerRules server;

    HandlerGuard(
            @Qualifier(MethodSecurity.INTERCEPTOR) AuthorizationManagerBeforeMethodInterceptor methodSecurity,
            RequiresManager manager,
            HandlerLookup handlers,
            PublicRoutes publicRoutes,
            Optional<ServerRules> server) {
        this.methodSecurity = methodSecurity;
        this.manager = manager;
        this.handlers = handlers;
        this.publicRoutes = publicRoutes;
        this.server = server.orElse(null);
    }

    @Override
    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
        // A later filter may have rewritten the path that the chain let in.
        if (request.getAttribute(PublicRoutes.OPENED) != null
                && request.getDispatcherType() == DispatcherType.REQUEST
                && !publicRoutes.isOpen(request, handler)) {
            throw Denial.NO_TOKEN.toException();
        }
        if (handler
                instanceof
                HandlerMethod method) { // A resumed request has run its handler, and only its result is left to write.
            if (!WebAsyncUtils.getAsyncManager(request).hasConcurrentResult()) {
                judge(method, request);
                BodyLimit.judgeLength(request, method);
            }
        } else if (server != null
                && !(handler instanceof ResourceHttpRequestHandler
                        || handler instanceof PreFlightRequestHandler
                        || server.underOwnChain().matches(request))) {
            throw closed("it has nowhere to declare anything, and no SecurityFilterChain of yours covers it");
        }
        return true;
    }

    /** What cannot wait until Spring MVC has chosen the handler. */
    public void judgeAhead(HttpServletRequest request) {
        String scope = server == null ? null : server.scopeFor().apply(request);
        if (scope != null) {
            manager.requireScope(scope);
        }
        // A multipart body is read first.

        if (StringUtils.startsWithIgnoreCase(request.getContentType(), "multipart/")) {
            try {
                HttpServletRequest scratch = HandlerLookup.scratch(request);
                HandlerExecutionChain found = handlers.findOn(scratch);
                if (found != null && found.getHandler() instanceof HandlerMethod method) {
                    judge(method, scratch);
                }
            } catch (ServletException noHandlerWillRun) {
                // Spring MVC answers that itself.
            }
        }
    }

    private void judge(HandlerMethod handler, HttpServletRequest request) {
        String cause = Declaration.whyClosed(handler, server != null);
        if (cause != null) {
            throw closed(cause);
        }
        if (!Declaration.of(handler).requirements().isEmpty()) {
            try {
                methodSecurity.invoke(new HandlerCall(handler, request));
            } catch (Throwable denied) {
                ReflectionUtils.rethrowRuntimeException(denied);
            }
        }
    }

    private static RuntimeException closed(String cause) {
        return new Denial(new Refusal(
                        Reason.ROUTE_DENIED,
                        "This route has no rule that says who may call it, so nobody may.",
                        "The handler is closed: " + cause + "."))
                .toException();
    }
}
