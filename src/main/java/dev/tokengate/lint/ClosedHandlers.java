package dev.tokengate.lint;

import dev.tokengate.mvc.Endpoints;
import dev.tokengate.mvc.HandlerGuard;
import java.util.ArrayList;
import java.util.LinkedHashMap;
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
    private final Map<List<Object>, String> faults = new LinkedHashMap<>();
    private final List<String> warnings = new ArrayList<>();

    ClosedHandlers(Endpoints endpoints, HandlerGuard guard, AnnotationLint lint) {
        this.endpoints = endpoints;
        this.guard = guard;
        this.lint = lint;
    }

    @Override
    public void afterSingletonsInstantiated() {
        endpoints.all().map(Map.Entry::getValue).forEach(handler -> {
            String fault = lint.faultOf(handler.getBeanType(), handler.getMethod());
            if (fault != null && faults.put(keyOf(handler), fault) == null) {
                warnings.add(handler + " refuses every request: " + fault);
            }
        });
        if (!faults.isEmpty()) {
            guard.closeIf(
                    (request, handler) -> handler instanceof HandlerMethod method ? faults.get(keyOf(method)) : null);
            warnings.forEach(
                    warning -> LoggerFactory.getLogger(ClosedHandlers.class).warn("{}.", warning));
        }
    }

    public List<String> warnings() {
        return List.copyOf(warnings);
    }

    private static List<Object> keyOf(HandlerMethod handler) {
        return List.of(handler.getBeanType(), handler.getMethod());
    }
}
