package dev.tokengate.access;

import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.web.cors.PreFlightRequestHandler;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.mvc.method.RequestMappingInfoHandlerMapping;
import org.springframework.web.servlet.resource.ResourceHttpRequestHandler;

/** Holds the handler that Spring MVC chose to its declaration, before any of the request's body is read. */
final class HandlerGuard implements HandlerInterceptor {
    private static final Refusal UNDECLARED = new Refusal(
            Reason.ROUTE_DENIED,
            "This route does not say who may call it, so nobody may.",
            "Put @Requires, @PreAuthorize or @Public on the controller method.");

    private record Handler(Class<?> type, Method method) {}

    private final Map<Handler, Declaration> declarations = new ConcurrentHashMap<>();
    private final Gate gate;
    private final TokenFilter tokenFilter;

    HandlerGuard(Gate gate, TokenFilter tokenFilter) {
        this.gate = gate;
        this.tokenFilter = tokenFilter;
    }

    @Override
    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
        // A resumed request was judged when it began. Static files and preflights are the filter chain's to judge.
        if (request.getDispatcherType() == DispatcherType.ASYNC
                || handler instanceof ResourceHttpRequestHandler
                || handler instanceof PreFlightRequestHandler) {
            return true;
        }
        if (!(handler instanceof HandlerMethod method)) {
            throw UNDECLARED.toException();
        }
        Declaration declared = declarations.computeIfAbsent(
                new Handler(method.getBeanType(), method.getMethod()), key -> Declaration.of(method));
        if (declared.open() || isSpringsAnswerToOptions(method)) {
            return true;
        }
        // No token yet means that a public pattern also matches this handler's path.
        VerifiedJwt known = CallerAuthentication.current();
        VerifiedJwt token = known != null ? known : tokenFilter.authenticate(request, response);
        if (declared.isMissing()) {
            throw UNDECLARED.toException();
        }
        for (Requirement requirement : declared.requirements()) {
            gate.authorize(token, requirement);
        }
        return true;
    }

    private static boolean isSpringsAnswerToOptions(HandlerMethod handler) {
        return handler.getBeanType().getNestHost() == RequestMappingInfoHandlerMapping.class;
    }
}
