package dev.tokengate.autoconfigure;

import dev.tokengate.access.Callers;
import dev.tokengate.access.MvcSecurity;
import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.credential.Credentials;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.credential.TokenCookie;
import dev.tokengate.dpop.DpopProofs;
import dev.tokengate.dpop.LocalReplayMemory;
import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.RefusedException;
import jakarta.servlet.Filter;
import java.time.Clock;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerAutoConfiguration;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.web.OAuth2ResourceServerWebSecurityAutoConfiguration;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Fallback;
import org.springframework.context.annotation.Import;
import org.springframework.core.Ordered;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationConverter;
import org.springframework.security.oauth2.server.resource.web.BearerTokenResolver;
import org.springframework.security.web.SecurityFilterChain;

/** What joins the application's filter chains, and the chain for an application that has none. */
@AutoConfiguration(
        after = {TokengateAutoConfiguration.class, OAuth2ResourceServerAutoConfiguration.class},
        before = OAuth2ResourceServerWebSecurityAutoConfiguration.class)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@Import({
    PublicUrl.class,
    DpopProofs.class,
    TokenCookie.class,
    Credentials.class,
    Decisions.class,
    Refusals.class,
    MvcSecurity.class,
    RefusalResolver.class
})
public class WebAutoConfiguration {
    @Bean
    static Resources tokengateResources(Settings settings, TrustSettings trust) {
        return Resources.of(settings, trust);
    }

    /** Outside the chains, since an application's own may not cover /.well-known. */
    @Bean
    @WhenSet("tokengate.resources")
    static FilterRegistrationBean<Filter> tokengateResourceDocuments(ApplicationContext context) {
        FilterRegistrationBean<Filter> registration = new FilterRegistrationBean<>(new MetadataFilter(context, false));
        registration.setOrder(Ordered.HIGHEST_PRECEDENCE + 1);
        return registration;
    }

    @Bean
    @Fallback
    static ReplayMemory tokengateReplayMemory(Clock clock) {
        return new LocalReplayMemory(clock);
    }

    @Bean
    @Fallback
    @ConditionalOnMissingBean
    static JwtAuthenticationConverter tokengateAuthorities(Callers callers) {
        return callers.converter();
    }

    /** Leaves the token's text to the checks, which name a mistake in it more exactly than Spring's pattern does. */
    @Bean
    @ConditionalOnMissingBean
    static BearerTokenResolver tokengateBearerToken() {
        return request -> {
            try {
                return AuthorizationHeader.bearerTokenIn(request);
            } catch (RefusedException e) {
                Attempt.refuseCurrent(e.refusal());
                throw new InvalidBearerTokenException(e.refusal().detail(), e);
            }
        };
    }

    @Bean
    static Customizer<HttpSecurity> tokengateChains(ApplicationContext context) {
        return http -> http.with(new ChainConfigurer(context));
    }

    @Bean
    @ConditionalOnMissingBean
    static SecurityFilterChain tokengateChain(HttpSecurity http) {
        return DefaultChain.build(http, Customizer.withDefaults());
    }
}
