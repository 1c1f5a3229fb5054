package dev.tokengate.autoconfigure;

import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.credential.Credentials;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.credential.TokenCookie;
import dev.tokengate.dpop.DpopProofs;
import dev.tokengate.dpop.LocalReplayMemory;
import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.mvc.MvcConfiguration;
import dev.tokengate.refusal.Challenge;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Handlers;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.resource.Resources;
import dev.tokengate.servlet.ChainJoiner;
import dev.tokengate.servlet.DefaultChain;
import dev.tokengate.servlet.MetadataFilter;
import dev.tokengate.servlet.PolicyStep;
import dev.tokengate.servlet.ProofOrCookie;
import dev.tokengate.servlet.ResourceAudiences;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.settings.WhenSet;
import jakarta.servlet.Filter;
import java.time.Clock;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Fallback;
import org.springframework.context.annotation.Import;
import org.springframework.core.Ordered;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.oauth2.server.resource.web.BearerTokenResolver;
import org.springframework.security.web.SecurityFilterChain;

/** The steps that join the application's filter chains, and the chain for an application that has none. */
@AutoConfiguration(after = TokengateAutoConfiguration.class)
@AutoConfigureOrder(Ordered.LOWEST_PRECEDENCE)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@Import({
    PublicUrl.class,
    DpopProofs.class,
    TokenCookie.class,
    Credentials.class,
    Decisions.class,
    Challenge.class,
    Refusals.class,
    ResourceAudiences.class,
    PolicyStep.class,
    ProofOrCookie.class,
    ChainJoiner.class,
    MvcConfiguration.class
})
public class ServletAutoConfiguration {
    public static final String DEFAULT_CHAIN = "tokengateChain";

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
    static ReplayMemory tokengateReplayMemory(@TokengateClock Clock clock) {
        return new LocalReplayMemory(clock);
    }

    @Bean
    @ConditionalOnMissingBean
    static Handlers tokengateWithoutMvc(SettingsReader reader) {
        reader.refuse(
                "tokengate\\.(api|cookie|hooks|inspector)\\..+",
                "is set, but its routes need Spring MVC",
                "Add spring-boot-starter-webmvc, or remove the setting.");
        return new Handlers() {};
    }

    /** Leaves the token's text to the checks, which name a mistake in it more exactly than Spring's pattern does. */
    @Bean
    @ConditionalOnBean(name = WhoDecodes.TOKENGATE)
    @ConditionalOnMissingBean
    static BearerTokenResolver tokengateBearerToken() {
        return AuthorizationHeader::resolve;
    }

    @Bean(DEFAULT_CHAIN)
    @ConditionalOnBean(name = WhoDecodes.TOKENGATE)
    @ConditionalOnMissingBean
    static SecurityFilterChain tokengateChain(HttpSecurity http) {
        return DefaultChain.build(http);
    }
}
