package dev.tokengate.server;

import dev.tokengate.access.Declaration;
import dev.tokengate.access.GuardedMethods;
import dev.tokengate.autoconfigure.ServletAutoConfiguration;
import dev.tokengate.mvc.Endpoints;
import dev.tokengate.mvc.HandlerGuard;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.web.cors.PreFlightRequestHandler;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.resource.ResourceHttpRequestHandler;

/** In the server, a handler that does not say who may call it is closed. Those of its libraries are left to the chain. */
public final class UndeclaredHandlers implements SmartInitializingSingleton {
    private static final String NO_ANNOTATION = "it has no @Requires, @Public or @PreAuthorize";

    private final Endpoints endpoints;
    private final ListableBeanFactory beans;

    UndeclaredHandlers(Endpoints endpoints, HandlerGuard guard, ListableBeanFactory beans) {
        this.endpoints = endpoints;
        this.beans = beans;
        guard.closeIf(this::whyClosed);
    }

    private @Nullable String whyClosed(HttpServletRequest request, Object handler) {
        if (handler instanceof HandlerMethod method) {
            return isUndeclared(method) ? NO_ANNOTATION : null;
        }
        return handler instanceof ResourceHttpRequestHandler
                        || handler instanceof PreFlightRequestHandler
                        || isUnderUsersChain(request)
                ? null
                : "it has nowhere to declare anything, and no SecurityFilterChain of yours covers it";
    }

    private static boolean isUndeclared(HandlerMethod handler) {
        Declaration declared = Declaration.of(handler);
        return !declared.open()
                && declared.requirements().isEmpty()
                && !declared.bySpring()
                && !GuardedMethods.isFrameworks(handler.getBeanType());
    }

    private boolean isUnderUsersChain(HttpServletRequest request) {
        return !beans.containsBean(ServletAutoConfiguration.DEFAULT_CHAIN)
                && beans.getBeanProvider(SecurityFilterChain.class).stream().anyMatch(chain -> chain.matches(request));
    }

    public List<String> warnings() {
        return endpoints
                .all()
                .map(Map.Entry::getValue)
                .filter(UndeclaredHandlers::isUndeclared)
                .map(handler -> handler + " refuses every request: " + NO_ANNOTATION)
                .toList();
    }

    @Override
    public void afterSingletonsInstantiated() {
        warnings()
                .forEach(warning ->
                        LoggerFactory.getLogger(UndeclaredHandlers.class).warn("{}.", warning));
    }
}
