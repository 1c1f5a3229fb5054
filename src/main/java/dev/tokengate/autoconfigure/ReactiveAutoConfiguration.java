package dev.tokengate.autoconfigure;

import dev.tokengate.reactive.CallerResolver;
import dev.tokengate.reactive.DefaultWebChain;
import dev.tokengate.reactive.GuardingAdapter;
import dev.tokengate.reactive.OpenRoutes;
import dev.tokengate.reactive.ReactiveCallers;
import dev.tokengate.reactive.ReactiveRefusals;
import dev.tokengate.reactive.ReactiveRequiresAdvisor;
import dev.tokengate.reactive.WebChainJoiner;
import dev.tokengate.refusal.Challenge;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.token.Authorities;
import dev.tokengate.token.ExternalTokens;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Fallback;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Role;
import org.springframework.core.Ordered;
import org.springframework.core.env.Environment;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.oauth2.server.resource.authentication.ReactiveJwtAuthenticationConverter;
import org.springframework.security.web.server.SecurityWebFilterChain;
import reactor.core.publisher.Flux;

/** The steps that join a reactive application's filter chains, and the chain for one that has none. */
@AutoConfiguration(after = TokengateAutoConfiguration.class)
@AutoConfigureOrder(Ordered.LOWEST_PRECEDENCE)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
@Import({
    Decisions.class,
    Resources.class,
    Challenge.class,
    ReactiveCallers.class,
    ReactiveRefusals.class,
    CallerResolver.class,
    OpenRoutes.class,
    GuardingAdapter.class,
    WebChainJoiner.class
})
class ReactiveAutoConfiguration {
    @Bean
    static BeanFactoryPostProcessor tokengateServletOnlySettings(Environment environment) {
        return beans -> SettingsReader.of(beans, environment)
                .refuse(
                        "tokengate\\.((api|cookie|cors|gateway|hooks|inspector)\\..+|routes|routes-file|resources|public-url)",
                        "is set, but works only in a servlet application, and this one is reactive",
                        "Remove it, or give it to a Tokengate server beside this application.");
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static ReactiveRequiresAdvisor tokengateRequiresAdvisor(ObjectProvider<ReactiveCallers> callers) {
        return new ReactiveRequiresAdvisor(callers);
    }

    @Bean
    @Fallback
    @ConditionalOnBean(name = WhoDecodes.TOKENGATE)
    @ConditionalOnMissingBean
    static ReactiveJwtAuthenticationConverter tokengateReactiveAuthorities(
            ExternalTokens external, SettingsReader reader) {
        boolean bareGroups = reader.namesOktaIssuer();
        ReactiveJwtAuthenticationConverter converter = new ReactiveJwtAuthenticationConverter();
        converter.setJwtGrantedAuthoritiesConverter(
                jwt -> Flux.fromIterable(Authorities.of(jwt, external, bareGroups)));
        return converter;
    }

    @Bean
    @ConditionalOnBean(name = WhoDecodes.TOKENGATE)
    @ConditionalOnMissingBean
    static SecurityWebFilterChain tokengateWebChain(ServerHttpSecurity http) {
        return DefaultWebChain.build(http);
    }
}
