package dev.tokengate.lint;

import dev.tokengate.access.GuardedMethods;
import dev.tokengate.mvc.Endpoints;
import dev.tokengate.mvc.HandlerGuard;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.web.method.HandlerMethod;

/** Closes each route of Spring MVC whose annotations would not be enforced, and warns of it. */
public final class ClosedHandlers implements SmartInitializingSingleton {
    private final Endpoints endpoints;
    private final HandlerGuard guard;
    private final AnnotationLint lint;

    private final List<String> warnings = new ArrayList<>();

    ClosedHandlers(Endpoints endpoints, HandlerGuard guard, AnnotationLint lint) {
        this.endpoints = endpoints;
        this.guard = guard;
        this.lint = lint;
    }

    @Override
    public void afterSingletonsInstantiated() {
        Map<List<Object>, String> faults = new HashMap<>();
        endpoints.all().map(Map.Entry::getValue).forEach(handler -> {
            Class<?> type = handler.getBeanType();
            String fault = GuardedMethods.isFrameworks(type)
                    ? null
                    : new Faults(type, handler.getMethod(), lint.springsToo).general();
            if (fault != null && faults.put(keyOf(handler), fault) == null) {
                warnings.add(handler + " refuses every request: " + fault);
                LoggerFactory.getLogger(ClosedHandlers.class).warn("{} refuses every request: {}.", handler, fault);
            }
        });
        if (!faults.isEmpty()) {
            guard.closeIf((request, found) -> found instanceof HandlerMethod method ? faults.get(keyOf(method)) : null);
        }
    }

    public List<String> warnings() {
        return List.copyOf(warnings);
    }

    private static List<Object> keyOf(HandlerMethod handler) {
        return List.of(handler.getBeanType(), handler.getMethod());
    }
}
