package dev.tokengate.access;

import dev.tokengate.settings.RouteSettings;
import dev.tokengate.settings.Settings;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.util.ClassUtils;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.mvc.method.RequestMappingInfo;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;

/** The application's controller methods, and what each declares. */
public final class Endpoints {
    public static final String METRICS_SCOPE = "metrics:read";

    private final ListableBeanFactory beans;
    private final List<RouteSettings> gatewayRules;
    private final boolean inServer;

    Endpoints(Settings settings, ListableBeanFactory beans, Optional<ServerRules> server) {
        this.beans = beans;
        this.gatewayRules = settings.routes();
        this.inServer = server.isPresent();
    }

    /** Every scope that a {@link Requires} or a gateway rule asks for. */
    public SortedSet<String> scopes() {
        SortedSet<String> scopes = new TreeSet<>(inServer ? Set.of(METRICS_SCOPE) : Set.of());
        Stream<Requirement> declared = Stream.of(beans.getBeanDefinitionNames())
                .map(name -> beans.getType(name, false))
                .filter(type -> type != null && !Rules.isFrameworks(type))
                .flatMap(type -> Rules.methodsOf(ClassUtils.getUserClass(type)).stream()
                        .flatMap(method -> Declaration.of(type, method).requirements().stream()));
        Stream.concat(declared, gatewayRules.stream().map(Requirement::of)).forEach(requirement -> {
            scopes.addAll(requirement.scopes());
            scopes.addAll(requirement.anyScope());
        });
        return scopes;
    }

    /** The handlers that refuse everyone, each with the cause. */
    public List<String> undeclared() {
        return routes().map(Map.Entry::getValue)
                .filter(handler -> Declaration.whyClosed(handler, inServer) != null)
                .map(handler -> handler + " refuses every request: " + Declaration.whyClosed(handler, inServer))
                .toList();
    }

    /** A path to try a token on. */
    public String samplePath() {
        return routes().filter(route ->
                        route.getKey().getMethodsCondition().getMethods().contains(RequestMethod.GET)
                                && !isOpen(route.getValue())
                                && !Rules.isFrameworks(route.getValue().getBeanType()))
                .flatMap(route -> route.getKey().getDirectPaths().stream())
                .min(Comparator.comparing((String path) -> !path.equals("/api/me"))
                        .thenComparing(Comparator.naturalOrder()))
                .orElse("/");
    }

    /** The server's API document exists only while springdoc is switched on. */
    boolean isOpen(HandlerMethod handler) {
        return Declaration.of(handler).open()
                || (inServer && handler.getBeanType().getName().startsWith("org.springdoc."));
    }

    Stream<Map.Entry<RequestMappingInfo, HandlerMethod>> routes() {
        return beans.getBeanProvider(RequestMappingHandlerMapping.class).stream()
                .flatMap(mapping -> mapping.getHandlerMethods().entrySet().stream());
    }

    @EventListener(ApplicationStartedEvent.class)
    void warnOfUndeclared() {
        undeclared().forEach(warning -> LoggerFactory.getLogger(Endpoints.class).warn("{}.", warning));
    }
}
