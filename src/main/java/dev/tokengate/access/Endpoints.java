package dev.tokengate.access;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.requirement.RequirementSource;
import dev.tokengate.settings.ResourceSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.HandlerExecutionChain;
import org.springframework.web.servlet.mvc.method.RequestMappingInfo;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;

/** The application's controller methods, and what each declares. */
public final class Endpoints {
    public static final String METRICS_SCOPE = "metrics:read";

    private final ListableBeanFactory beans;
    private final HandlerLookup handlers;
    private final ObjectProvider<RequirementSource> sources;
    private final List<ResourceSettings> resources;
    private final boolean inServer;
    private final Supplier<List<Requirement>> ofOperator =
            SingletonSupplier.of(() -> declaredBy(Endpoints::isOperators));

    Endpoints(
            Settings settings,
            ListableBeanFactory beans,
            HandlerLookup handlers,
            ObjectProvider<RequirementSource> sources,
            Optional<ServerRules> server) {
        this.beans = beans;
        this.handlers = handlers;
        this.sources = sources;
        this.resources = settings.resources();
        this.inServer = server.isPresent();
    }

    /** Every scope that anything here asks for. */
    public SortedSet<String> scopes() {
        SortedSet<String> scopes = scopesWith(declaredBy(type -> !Rules.isFrameworks(type)));
        scopes.addAll(inServer ? Set.of(METRICS_SCOPE) : Set.of());
        return scopes;
    }

    /** Without those of Tokengate's own routes: a client may ask for all that it is shown. */
    public SortedSet<String> advertisedScopes() {
        return scopesWith(ofOperator.get());
    }

    private SortedSet<String> scopesWith(List<Requirement> declared) {
        SortedSet<String> scopes = new TreeSet<>();
        Stream.concat(declared.stream(), sources.stream().flatMap(source -> source.requirements().stream()))
                .forEach(requirement -> {
                    scopes.addAll(requirement.scopes());
                    scopes.addAll(requirement.anyScope());
                });
        resources.forEach(resource -> scopes.addAll(resource.scopes()));
        return scopes;
    }

    private List<Requirement> declaredBy(Predicate<Class<?>> wanted) {
        return Stream.of(beans.getBeanDefinitionNames())
                .map(name -> beans.getType(name, false))
                .filter(type -> type != null && wanted.test(type))
                .flatMap(type -> Rules.methodsOf(ClassUtils.getUserClass(type)).stream()
                        .flatMap(method -> Declaration.of(type, method).requirements().stream()))
                .toList();
    }

    /** Each of Tokengate's own controllers has a setting that switches it on. */
    private static boolean isOperators(Class<?> type) {
        return !Rules.isFrameworks(type) && !ClassUtils.getUserClass(type).isAnnotationPresent(WhenSet.class);
    }

    /** What the request's handler declares. */
    public List<Requirement> requirementsOf(HttpServletRequest request) {
        HandlerMethod handler = handlerOf(request);
        return handler == null ? List.of() : Declaration.of(handler).requirements();
    }

    /** Whether the request is for Tokengate's own routes or the actuator. */
    public boolean isBuiltIn(HttpServletRequest request) {
        HandlerMethod handler = handlerOf(request);
        return handler != null && !isOperators(handler.getBeanType());
    }

    private @Nullable HandlerMethod handlerOf(HttpServletRequest request) {
        try {
            HandlerExecutionChain found = handlers.find(request);
            return found != null && found.getHandler() instanceof HandlerMethod method ? method : null;
        } catch (ServletException noHandlerWillRun) {
            return null;
        }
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
