package dev.tokengate.reactive;

import dev.tokengate.access.Declaration;
import dev.tokengate.access.GuardedMethods;
import dev.tokengate.access.SamplePaths;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.authorization.ReactiveAuthorizationManager;
import org.springframework.security.core.Authentication;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.cors.reactive.CorsUtils;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.reactive.result.method.RequestMappingInfo;
import org.springframework.web.reactive.result.method.annotation.RequestMappingHandlerMapping;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Finds the requests for {@code @Public} handlers. Such a request is excused from signing in and from nothing else. */
public record OpenRoutes(ListableBeanFactory beans) implements SamplePaths {
    /** The exchange's attribute that says: this passed its chain unchecked, for a public handler. */
    private static final String OPENED = OpenRoutes.class.getName();

    private static final Mono<Authentication> ANYONE =
            Mono.just(UsernamePasswordAuthenticationToken.authenticated("", null, List.of()));

    private record Route(RequestMappingHandlerMapping mapping, RequestMappingInfo info, HandlerMethod handler) {}

    static boolean isOpened(ServerWebExchange exchange) {
        return exchange.getAttribute(OPENED) != null;
    }

    static boolean isPublic(Object handler) {
        return handler instanceof HandlerMethod method && Declaration.of(method).open();
    }

    boolean exist() {
        return routes().anyMatch(route -> isPublic(route.handler));
    }

    /** @param rules those of the chain; where they ask for more than a signed-in caller, that holds */
    WebFilter filterFor(List<ReactiveAuthorizationManager<ServerWebExchange>> rules) {
        List<Route> open = routes().filter(route -> isPublic(route.handler)).toList();
        return (exchange, chain) -> {
            for (Route route : open) {
                if (route.info.getPatternsCondition().getMatchingCondition(exchange) != null
                        && route.info.getMethodsCondition().getMatchingCondition(exchange) != null) {
                    return reachesPublicHandler(route, exchange)
                            .filter(reaches -> reaches)
                            .filterWhen(reaches -> admitAnyone(rules, exchange))
                            .doOnNext(opened -> exchange.getAttributes().put(OPENED, opened))
                            .then(chain.filter(exchange));
                }
            }
            return chain.filter(exchange);
        };
    }

    /** A public pattern may also match the path of a protected handler, so WebFlux has the last word. */
    private static Mono<Boolean> reachesPublicHandler(Route route, ServerWebExchange exchange) {
        // Neither a preflight request nor one whose media type does not fit will run a handler.
        return CorsUtils.isPreFlightRequest(exchange.getRequest())
                ? Mono.just(true)
                : Mono.defer(() -> route.mapping.getHandler(exchange))
                        .map(OpenRoutes::isPublic)
                        .onErrorResume(failure -> Mono.just(failure instanceof ResponseStatusException));
    }

    private static Mono<Boolean> admitAnyone(
            List<ReactiveAuthorizationManager<ServerWebExchange>> rules, ServerWebExchange exchange) {
        return Flux.fromIterable(rules)
                .concatMap(each -> each.verify(ANYONE, exchange))
                .then(Mono.just(true))
                .onErrorReturn(false);
    }

    @Override
    public Optional<String> samplePath() {
        return routes().filter(
                        route -> route.info.getMethodsCondition().getMethods().contains(RequestMethod.GET)
                                && !isPublic(route.handler)
                                && !GuardedMethods.isFrameworks(route.handler.getBeanType()))
                .flatMap(route -> route.info.getDirectPaths().stream())
                .min(Comparator.naturalOrder());
    }

    private Stream<Route> routes() {
        return beans.getBeanProvider(RequestMappingHandlerMapping.class).stream()
                .flatMap(mapping -> mapping.getHandlerMethods().entrySet().stream()
                        .map(route -> new Route(mapping, route.getKey(), route.getValue())));
    }
}
