package dev.tokengate.access;

import dev.tokengate.settings.RouteSettings;
import dev.tokengate.settings.Settings;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.mvc.method.RequestMappingInfo;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;

/** The application's controller methods, and what each declares. */
@Component
public final class Endpoints {
    static final String METRICS_SCOPE = "metrics:read";

    private final Supplier<RequestMappingHandlerMapping> mapping;
    private final List<RouteSettings> gatewayRules;

    Endpoints(
            Settings settings,
            @Qualifier("requestMappingHandlerMapping") ObjectProvider<RequestMappingHandlerMapping> mapping) {
        // Looked up late: the mapping itself is built from beans that need this one.
        this.mapping = mapping::getObject;
        this.gatewayRules = settings.routes();
    }

    /** Every scope that a {@link Requires} or a gateway rule asks for. */
    public SortedSet<String> scopes() {
        SortedSet<String> scopes = new TreeSet<>(Set.of(METRICS_SCOPE));
        Stream<Requirement> declared =
                handlers().values().stream().flatMap(handler -> Declaration.of(handler).requirements().stream());
        Stream.concat(declared, gatewayRules.stream().map(Requirement::of)).forEach(requirement -> {
            scopes.addAll(requirement.scopes());
            scopes.addAll(requirement.anyScope());
        });
        return scopes;
    }

    /** The handlers that say nothing about who may call them, and so refuse everyone. */
    public List<String> undeclared() {
        return handlers().values().stream()
                .filter(handler -> Declaration.of(handler).isMissing())
                .map(HandlerMethod::toString)
                .toList();
    }

    List<RequestMappingInfo> open() {
        return handlers().entrySet().stream()
                .filter(route -> Declaration.of(route.getValue()).open())
                .map(Map.Entry::getKey)
                .toList();
    }

    private Map<RequestMappingInfo, HandlerMethod> handlers() {
        return mapping.get().getHandlerMethods();
    }

    @EventListener(ApplicationStartedEvent.class)
    void warnOfUndeclared() {
        undeclared()
                .forEach(handler -> LoggerFactory.getLogger(Endpoints.class)
                        .warn(
                                "{} refuses every request: it has no @Requires, @Public or usable @PreAuthorize.",
                                handler));
    }
}
