package dev.tokengate.access;

import jakarta.servlet.http.HttpServletRequest;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.security.util.SimpleMethodInvocation;
import org.springframework.web.context.request.RequestAttributes;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.HandlerMapping;

/** A handler's call as method security sees it ahead of time: it has no arguments yet, and proceeding runs nothing. */
final class HandlerCall extends SimpleMethodInvocation {
    private final HttpServletRequest request;

    HandlerCall(HandlerMethod handler, HttpServletRequest request) {
        super(handler.getBean(), handler.getMethod());
        this.request = request;
    }

    @Override
    public Object proceed() {
        return this;
    }

    /** Spring formats this for its debug log on every call, whatever the level. */
    @Override
    public String toString() {
        return getMethod().getName();
    }

    Map<String, String> pathVariables() {
        return asVariables(request.getAttribute(HandlerMapping.URI_TEMPLATE_VARIABLES_ATTRIBUTE));
    }

    static Map<String, String> pathVariablesOfThisThread() {
        RequestAttributes request = RequestContextHolder.getRequestAttributes();
        return asVariables(
                request == null
                        ? null
                        : request.getAttribute(
                                HandlerMapping.URI_TEMPLATE_VARIABLES_ATTRIBUTE, RequestAttributes.SCOPE_REQUEST));
    }

    @SuppressWarnings("unchecked")
    private static Map<String, String> asVariables(@Nullable Object attribute) {
        return attribute == null ? Map.of() : (Map<String, String>) attribute;
    }
}
