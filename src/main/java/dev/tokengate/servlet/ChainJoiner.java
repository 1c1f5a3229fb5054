package dev.tokengate.servlet;

import dev.tokengate.access.Callers;
import dev.tokengate.credential.Credential;
import dev.tokengate.refusal.Handlers;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Refusal;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.http.HttpHeaders;
import org.springframework.security.config.BeanIds;
import org.springframework.security.oauth2.server.resource.web.authentication.BearerTokenAuthenticationFilter;
import org.springframework.security.web.FilterChainProxy;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.access.ExceptionTranslationFilter;
import org.springframework.security.web.access.intercept.AuthorizationFilter;
import org.springframework.security.web.authentication.AuthenticationFailureHandler;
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
            // A chain of a parent context has been joined there.
            if (!bearerFilters.isEmpty()
                    && all(chain.getFilters(), CredentialFilter.class).isEmpty()) {
                replaceFilters(chain, joined(chain.getFilters(), bearerFilters));
            }
        }
    }

    private List<Filter> joined(List<Filter> built, List<BearerTokenAuthenticationFilter> bearerFilters) {
        PolicyStep policy = new PolicyStep(beans);
        List<AuthorizationFilter> rules = all(built, AuthorizationFilter.class);
        PublicRoutes publicRoutes = handlers.hasPublic() ? new PublicRoutes(handlers, rules) : null;
        UnaryOperator<Filter> unlessPublic =
                publicRoutes == null ? UnaryOperator.identity() : PublicRoutes::unlessOpened;
        Refusals refusals = beans.getBean(Refusals.class);

        List<Filter> filters = new ArrayList<>();
        for (Filter filter : built) {
            if (filter instanceof BearerTokenAuthenticationFilter bearer) {
                AuthenticationFailures failures = new AuthenticationFailures(BearerFilterParts.of(bearer), refusals);
                if (bearer.equals(bearerFilters.get(0))) {
                    filters.add(new CredentialFilter(publicRoutes, policy, failures, beans));
                }
                filters.add(unlessPublic.apply(withPolicy(bearer, policy, failures)));
            } else if (filter instanceof AuthenticationFilter other) {
                filters.add(withPolicy(other, policy, refusals));
            } else if (filter instanceof CsrfFilter) {
                filters.addAll(List.of(csrfExemption(publicRoutes), filter));
            } else {
                filters.add(filter instanceof AuthorizationFilter ? unlessPublic.apply(filter) : filter);
            }
        }
        int translation = indexOfFirst(filters, ExceptionTranslationFilter.class::isInstance);
        filters.add(
                translation < filters.size() ? translation + 1 : filters.size() - rules.size(),
                new DenialFilter(beans));
        addCors(
                filters,
                indexOfFirst(filters, filter -> filter instanceof CsrfFilter || filter instanceof CredentialFilter));
        return filters;
    }

    /** The same filter with the policy step around its managers. Those are final, so Spring's own class is made anew. */
    private Filter withPolicy(
            BearerTokenAuthenticationFilter built, PolicyStep policy, AuthenticationFailures failures) {
        BearerFilterParts parts = failures.parts();
        BearerTokenAuthenticationFilter filter = built;
        if (built.getClass() == BearerTokenAuthenticationFilter.class) {
            filter = new BearerTokenAuthenticationFilter(policy.around(parts.managers()), parts.converter());
            // By this name, a filter knows that it has seen a request that is forwarded.
            filter.setBeanName(built.toString());
            filter.setSecurityContextRepository(parts.contexts());
            filter.setSecurityContextHolderStrategy(beans.getBean(Callers.class).contexts());
        } else {
            new DirectFieldAccessor(built)
                    .setPropertyValue("authenticationManagerResolver", policy.around(parts.managers()));
        }
        filter.setAuthenticationEntryPoint(failures);
        filter.setAuthenticationFailureHandler(failures);
        return filter;
    }

    /** Spring's own DPoP is such a filter. One that authenticates something other than a token notices no difference. */
    private static Filter withPolicy(AuthenticationFilter filter, PolicyStep policy, Refusals refusals) {
        AuthenticationFailureHandler theirs = filter.getFailureHandler();
        filter.setAuthenticationManagerResolver(policy.around(filter.getAuthenticationManagerResolver()));
        filter.setFailureHandler((request, response, failure) -> {
            if (failure.getCause() instanceof Refusal.Carrier ours) {
                refusals.write(request, response, ours.refusal());
            } else {
                theirs.onAuthenticationFailure(request, response, failure);
            }
        });
        return filter;
    }

    /** As Spring does for Bearer: a forged request has cookies, but cannot choose its Authorization header. */
    private Filter csrfExemption(@Nullable PublicRoutes publicRoutes) {
        boolean takesDpop = beans.getBean(Policy.class).hasIssuers();
        return (in, response, chain) -> {
            HttpServletRequest request = (HttpServletRequest) in;
            if ((takesDpop && Credential.usesDpop(request))
                    || (publicRoutes != null
                            && request.getHeader(HttpHeaders.AUTHORIZATION) != null
                            && request.getCookies() == null
                            && publicRoutes.matches(request))) {
                CsrfFilter.skipRequest(request);
            }
            chain.doFilter(request, response);
        };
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
