package dev.tokengate.servlet;

import dev.tokengate.refusal.Handlers;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.settings.SettingsException;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.security.config.BeanIds;
import org.springframework.security.oauth2.server.resource.web.authentication.BearerTokenAuthenticationFilter;
import org.springframework.security.web.FilterChainProxy;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.access.ExceptionTranslationFilter;
import org.springframework.security.web.access.intercept.AuthorizationFilter;
import org.springframework.security.web.authentication.AuthenticationFilter;
import org.springframework.security.web.csrf.CsrfFilter;
import org.springframework.web.filter.CorsFilter;
import org.springframework.web.filter.PreFlightRequestFilter;

/**
 * Places our steps in each chain that has Spring's bearer filter, and leaves the others alone. It works on the chains
 * as they were built, so it does not matter which DSL or resolver brought that filter.
 */
public final class ChainJoiner implements SmartInitializingSingleton {
    private final ListableBeanFactory beans;
    private final Handlers handlers;

    ChainJoiner(ListableBeanFactory beans, Handlers handlers) {
        this.beans = beans;
        this.handlers = handlers;
    }

    /** Before the web server takes its first request. */
    @Override
    public void afterSingletonsInstantiated() {
        Set<SecurityFilterChain> chains = Collections.newSetFromMap(new IdentityHashMap<>());
        beans.getBeansOfType(SecurityFilterChain.class).values().forEach(chains::add);
        // A chain need not be a bean. The proxy's declared type is Filter, so it is found by its name.
        if (beans.containsBean(BeanIds.SPRING_SECURITY_FILTER_CHAIN)
                && beans.getBean(BeanIds.SPRING_SECURITY_FILTER_CHAIN) instanceof FilterChainProxy proxy) {
            chains.addAll(proxy.getFilterChains());
        }
        for (SecurityFilterChain chain : chains) {
            List<BearerTokenAuthenticationFilter> bearerFilters =
                    all(chain.getFilters(), BearerTokenAuthenticationFilter.class);
            if (!bearerFilters.isEmpty()
                    && all(chain.getFilters(), CredentialFilter.class).isEmpty()) {
                replaceFilters(chain, joined(chain.getFilters(), bearerFilters));
            }
        }
    }

    private List<Filter> joined(List<Filter> built, List<BearerTokenAuthenticationFilter> bearerFilters) {
        List<AuthenticationFailures> failures =
                bearerFilters.stream().map(this::listenTo).toList();
        List<Filter> filters = new ArrayList<>(built);
        List<AuthorizationFilter> rules = all(built, AuthorizationFilter.class);
        List<AuthenticationFilter> springsDpop = all(built, AuthenticationFilter.class).stream()
                .filter(filter -> filter.getAuthenticationConverter()
                        .getClass()
                        .getSimpleName()
                        .equals("DPoPAuthenticationConverter"))
                .toList();

        // Ahead of the CSRF filter, from which a DPoP request is excused.
        int first = indexOfFirst(
                filters, filter -> filter instanceof CsrfFilter || filter instanceof BearerTokenAuthenticationFilter);
        Predicate<HttpServletRequest> isPublic = handlers.hasPublic() ? new PublicRoutes(handlers, rules) : null;
        filters.add(first, new CredentialFilter(isPublic, failures.get(0), beans));
        addCors(filters, first);

        List<Filter> authenticating = Stream.<Filter>concat(bearerFilters.stream(), springsDpop.stream())
                .toList();
        Filter policy = new PolicyFilter(failures.get(0), !springsDpop.isEmpty(), beans);
        filters.add(authenticating.stream().mapToInt(filters::indexOf).max().orElseThrow() + 1, policy);

        int translation = indexOfFirst(filters, ExceptionTranslationFilter.class::isInstance);
        filters.add(
                translation < filters.size() ? translation + 1 : indexOfFirst(filters, rules::contains),
                new DenialFilter(beans));

        if (isPublic != null) {
            filters.replaceAll(
                    filter -> authenticating.contains(filter) || filter.equals(policy) || rules.contains(filter)
                            ? PublicRoutes.unlessOpened(filter)
                            : filter);
        }
        return filters;
    }

    /** Through the filter's own setters, so that it tells us what it has authenticated and what it has refused. */
    private AuthenticationFailures listenTo(BearerTokenAuthenticationFilter filter) {
        BearerFilterParts springs = BearerFilterParts.of(filter);
        AuthenticationFailures failures = new AuthenticationFailures(springs, beans.getBean(Refusals.class));
        filter.setAuthenticationEntryPoint(failures);
        filter.setAuthenticationFailureHandler(failures);
        filter.setSecurityContextRepository(PolicyFilter.noting(springs));
        return failures;
    }

    private void addCors(List<Filter> filters, int index) {
        CorsSources sources = new CorsSources(beans);
        boolean isDefaultChain = !all(filters, DefaultChain.OwnMetadata.class).isEmpty();
        if (sources.areSet() && !isDefaultChain) {
            if (filters.stream()
                    .anyMatch(filter -> filter instanceof CorsFilter || filter instanceof PreFlightRequestFilter)) {
                throw new SettingsException(
                        "tokengate.cors.allowed-origins",
                        "is set, but a SecurityFilterChain has CORS settings of its own",
                        "Keep one of the two.");
            }
            filters.add(index, new CorsFilter(sources));
        }
    }

    private static void replaceFilters(SecurityFilterChain chain, List<Filter> filters) {
        try {
            chain.getFilters().clear();
            chain.getFilters().addAll(filters);
        } catch (UnsupportedOperationException reportedBelow) {
            // The same fault as a chain that hands out copies of its list.
        }
        if (!chain.getFilters().equals(filters)) {
            throw new SettingsException(
                    "The chain " + chain.getClass().getName(),
                    "does not let Tokengate add its steps, so the denylist would be skipped",
                    "Build it with HttpSecurity, or as a DefaultSecurityFilterChain.");
        }
    }

    private static <T> List<T> all(List<Filter> filters, Class<T> type) {
        return filters.stream().filter(type::isInstance).map(type::cast).toList();
    }

    /** The size of the list if there is none. */
    private static int indexOfFirst(List<Filter> filters, Predicate<Filter> wanted) {
        return (int) filters.stream().takeWhile(wanted.negate()).count();
    }
}
