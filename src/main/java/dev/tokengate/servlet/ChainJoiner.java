package dev.tokengate.servlet;

import dev.tokengate.refusal.Refusals;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.token.Refusal;
import jakarta.servlet.Filter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.security.config.BeanIds;
import org.springframework.security.oauth2.server.resource.web.authentication.BearerTokenAuthenticationFilter;
import org.springframework.security.web.FilterChainProxy;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.access.ExceptionTranslationFilter;
import org.springframework.security.web.access.intercept.AuthorizationFilter;
import org.springframework.security.web.authentication.AuthenticationFailureHandler;
import org.springframework.security.web.authentication.AuthenticationFilter;
import org.springframework.security.web.csrf.CsrfFilter;

/**
 * Places our steps in each chain that has Spring's bearer filter, and the policy step in each of its general filters.
 * It works on the chains as they were built, so it does not matter which DSL or resolver brought a filter.
 */
public record ChainJoiner(
        ListableBeanFactory beans,
        PolicyStep policy,
        ProofOrCookie others,
        Refusals refusals,
        Optional<DenialFilter.EarlyAuthorization> early)
        implements SmartInitializingSingleton {
    /** Before the web server takes its first request. */
    @Override
    public void afterSingletonsInstantiated() {
        Set<SecurityFilterChain> chains = Collections.newSetFromMap(new IdentityHashMap<>());
        chains.addAll(beans.getBeansOfType(SecurityFilterChain.class).values());
        // A chain need not be a bean. The proxy's declared type is Filter, so it is found by its name.
        if (beans.containsBean(BeanIds.SPRING_SECURITY_FILTER_CHAIN)
                && beans.getBean(BeanIds.SPRING_SECURITY_FILTER_CHAIN) instanceof FilterChainProxy proxy) {
            chains.addAll(proxy.getFilterChains());
        }
        chains.forEach(this::join);
    }

    private void join(SecurityFilterChain chain) {
        List<Filter> built = chain.getFilters();
        // A chain of a parent context has been joined there.
        if (built.stream().anyMatch(CredentialFilter.class::isInstance)) {
            return;
        }
        if (built.stream().noneMatch(BearerTokenAuthenticationFilter.class::isInstance)) {
            // Spring's general filter may authenticate tokens in its place. Such a chain gets the policy step alone.
            for (Filter filter : built) {
                if (filter instanceof AuthenticationFilter general) {
                    withPolicy(general, true);
                }
            }
            return;
        }
        List<Filter> filters = withSteps(built);
        try {
            built.clear();
            built.addAll(filters);
        } catch (UnsupportedOperationException reportedBelow) {
            // The same fault as a chain that hands out copies of its list.
        }
        SettingsException.require(
                chain.getFilters().equals(filters),
                "The chain " + chain.getClass().getName(),
                "does not let Tokengate add its steps, so the denylist would be skipped",
                "Build it with HttpSecurity, or as a DefaultSecurityFilterChain.");
    }

    private List<Filter> withSteps(List<Filter> built) {
        List<AuthorizationFilter> rules = built.stream()
                .filter(AuthorizationFilter.class::isInstance)
                .map(AuthorizationFilter.class::cast)
                .toList();
        PublicRoutes publicRoutes = new PublicRoutes(refusals.handlers(), rules);
        boolean hasPublic = refusals.handlers().hasPublic();
        List<Filter> filters = new ArrayList<>();
        for (Filter filter : built) {
            if (filter instanceof BearerTokenAuthenticationFilter springs) {
                BearerFilter bearer = BearerFilter.of(springs, policy, refusals);
                if (filters.stream().noneMatch(CredentialFilter.class::isInstance)) {
                    filters.add(
                            new CredentialFilter(hasPublic ? publicRoutes : null, policy, others, bearer, refusals));
                }
                filters.add(publicRoutes.unlessOpened(bearer.inPlaceOf(springs)));
            } else if (filter instanceof AuthenticationFilter other) {
                filters.add(withPolicy(other, false));
            } else if (filter instanceof CsrfFilter) {
                filters.addAll(List.of(others.csrfExemption(publicRoutes), filter));
            } else {
                filters.add(filter instanceof AuthorizationFilter ? publicRoutes.unlessOpened(filter) : filter);
            }
        }
        int translation = indexOfFirst(filters, ExceptionTranslationFilter.class::isInstance);
        filters.add(
                translation < filters.size() ? translation + 1 : filters.size() - rules.size(),
                new DenialFilter(policy.callers(), others.cookie(), refusals, early.orElse(request -> {})));
        int first = indexOfFirst(filters, filter -> filter instanceof CsrfFilter || filter instanceof CredentialFilter);
        new CorsSources(beans).addTo(filters, first);
        return filters;
    }

    /**
     * Spring's own DPoP is such a filter. One that authenticates something other than a token notices no difference.
     *
     * @param keepsHandler whether its own failure handler answers our refusals, an outage aside
     */
    private Filter withPolicy(AuthenticationFilter filter, boolean keepsHandler) {
        AuthenticationFailureHandler theirs = filter.getFailureHandler();
        filter.setAuthenticationManagerResolver(policy.around(filter.getAuthenticationManagerResolver()));
        filter.setFailureHandler((request, response, failure) -> {
            if (failure.getCause() instanceof Refusal.Carrier ours) {
                if (!keepsHandler || ours.refusal().reason().isOutage()) {
                    refusals.write(request, response, ours.refusal());
                    return;
                }
                refusals.record(request, response, ours.refusal());
            }
            theirs.onAuthenticationFailure(request, response, failure);
        });
        return filter;
    }

    /** The size of the list if there is none. */
    private static int indexOfFirst(List<Filter> filters, Predicate<Filter> wanted) {
        return (int) filters.stream().takeWhile(wanted.negate()).count();
    }
}
