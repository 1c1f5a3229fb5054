package dev.tokengate.access;

import jakarta.servlet.http.HttpServletRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.springframework.boot.actuate.autoconfigure.web.server.ManagementPortType;
import org.springframework.boot.security.autoconfigure.actuate.web.servlet.EndpointRequest;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpMethod;
import org.springframework.security.web.servlet.util.matcher.PathPatternRequestMatcher;
import org.springframework.security.web.util.matcher.OrRequestMatcher;
import org.springframework.security.web.util.matcher.RequestMatcher;
import org.springframework.stereotype.Component;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.servlet.mvc.method.RequestMappingInfo;

/** The routes that need no token: {@link Public} handlers, health, and what the settings open besides. */
@Component
final class PublicRoutes implements RequestMatcher {
    private final Supplier<RequestMatcher> routes;

    PublicRoutes(Endpoints endpoints, Environment environment) {
        this.routes = SingletonSupplier.of(() -> collect(endpoints, environment));
    }

    @Override
    public boolean matches(HttpServletRequest request) {
        return routes.get().matches(request);
    }

    private static RequestMatcher collect(Endpoints endpoints, Environment environment) {
        List<RequestMatcher> routes = new ArrayList<>();
        boolean ownPort = ManagementPortType.get(environment) == ManagementPortType.DIFFERENT;
        routes.add(ownPort ? EndpointRequest.to("health", "prometheus") : EndpointRequest.to("health"));
        if (environment.getProperty("springdoc.swagger-ui.enabled", Boolean.class, false)) {
            routes.add(PathPatternRequestMatcher.pathPattern(HttpMethod.GET, "/swagger-ui/**"));
        }
        for (RequestMappingInfo route : endpoints.open()) {
            Set<RequestMethod> methods = route.getMethodsCondition().getMethods();
            for (String pattern : route.getPatternValues()) {
                RequestMatcher path = PathPatternRequestMatcher.pathPattern(pattern.isEmpty() ? "/" : pattern);
                routes.add(request -> path.matches(request) && takes(methods, request.getMethod()));
            }
        }
        return new OrRequestMatcher(routes);
    }

    private static boolean takes(Set<RequestMethod> methods, String method) {
        return methods.isEmpty() || methods.contains(RequestMethod.resolve(method.equals("HEAD") ? "GET" : method));
    }
}
