package dev.tokengate.reactive;

import dev.tokengate.access.SpringFields;
import dev.tokengate.settings.SettingsException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.authorization.AuthorizationDeniedException;
import org.springframework.security.authorization.ReactiveAuthorizationManager;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.ReactiveSecurityContextHolder;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.web.server.MatcherSecurityWebFilterChain;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.WebFilterChainProxy;
import org.springframework.security.web.server.authentication.AuthenticationWebFilter;
import org.springframework.security.web.server.authorization.AuthorizationWebFilter;
import org.springframework.security.web.server.authorization.ExceptionTranslationWebFilter;
import org.springframework.util.ClassUtils;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import reactor.core.publisher.Mono;

/**
 * Places our steps in each chain that has Spring's bearer authentication, and leaves the others alone. It works on the
 * chains as they were built, so it does not matter which DSL or resolver made them.
 */
public record WebChainJoiner(
        ListableBeanFactory beans, ReactiveCallers callers, ReactiveRefusals refusals, OpenRoutes open)
        implements SmartInitializingSingleton {
    /** Before the web server takes its first request. A chain need not be a bean, and nor need its proxy. */
    @Override
    public void afterSingletonsInstantiated() {
        beans.getBeansOfType(SecurityWebFilterChain.class).values().forEach(this::join);
        beans.getBeansOfType(WebFilterChainProxy.class)
                .values()
                .forEach(proxy -> SpringFields.<List<SecurityWebFilterChain>>read(proxy, "filters")
                        .forEach(this::join));
    }

    private void join(SecurityWebFilterChain chain) {
        List<WebFilter> built = chain.getWebFilters().toStream().toList();
        List<WebFilter> bearerFilters =
                built.stream().filter(BearerSteps::mayAuthenticateTokens).toList();
        if (bearerFilters.isEmpty() || built.stream().anyMatch(PolicyWebFilter.class::isInstance)) {
            return;
        }
        Object list = chain instanceof MatcherSecurityWebFilterChain ? SpringFields.read(chain, "filters") : null;
        SettingsException.require(
                list instanceof ArrayList,
                "The chain " + chain.getClass().getName(),
                "does not let Tokengate add its steps, so the denylist would be skipped",
                "Build it with ServerHttpSecurity.");
        addSteps(SpringFields.read(chain, "filters"), bearerFilters);
    }

    private void addSteps(List<WebFilter> filters, List<WebFilter> bearerFilters) {
        List<BearerSteps> steps = bearerFilters.stream()
                .map(filter -> BearerSteps.join((AuthenticationWebFilter) filter, callers, refusals))
                .toList();
        List<ReactiveAuthorizationManager<ServerWebExchange>> rules = new ArrayList<>();
        filters.replaceAll(filter -> {
            if (filter.getClass() == AuthorizationWebFilter.class) {
                rules.add(SpringFields.read(filter, "authorizationManager"));
                return authorizing(rules.get(rules.size() - 1));
            }
            return filter instanceof ExceptionTranslationWebFilter
                    ? new DenialWebFilter(filter, steps.get(0), callers, refusals)
                    : filter;
        });
        if (filters.stream().noneMatch(DenialWebFilter.class::isInstance)) {
            filters.add(new DenialWebFilter(null, steps.get(0), callers, refusals));
        }
        int last = filters.indexOf(bearerFilters.get(bearerFilters.size() - 1));
        filters.add(last + 1, new PolicyWebFilter(callers, refusals));
        if (open.exist()) {
            filters.add(filters.indexOf(bearerFilters.get(0)), open.filterFor(rules));
        }
    }

    /** As Spring's own filter, whose exception does not say which authority was missing. */
    private static WebFilter authorizing(ReactiveAuthorizationManager<ServerWebExchange> rules) {
        Mono<Authentication> caller =
                ReactiveSecurityContextHolder.getContext().mapNotNull(SecurityContext::getAuthentication);
        // Spring's filter calls verify, which an application's manager may have made stricter than authorize.
        Method verify = ClassUtils.getMethod(rules.getClass(), "verify", Mono.class, Object.class);
        return (exchange, chain) -> {
            if (OpenRoutes.isOpened(exchange)) {
                return chain.filter(exchange);
            }
            return verify.getDeclaringClass() != ReactiveAuthorizationManager.class
                    ? rules.verify(caller, exchange).then(Mono.defer(() -> chain.filter(exchange)))
                    : rules.authorize(caller, exchange)
                            .defaultIfEmpty(new AuthorizationDecision(false))
                            .flatMap(result -> result.isGranted()
                                    ? chain.filter(exchange)
                                    : Mono.error(new AuthorizationDeniedException("Access Denied", result)));
        };
    }
}
