package dev.tokengate.autoconfigure;

import dev.tokengate.access.Callers;
import dev.tokengate.access.DeclaredScopes;
import dev.tokengate.access.RequiresAdvisor;
import dev.tokengate.access.TokenPolicy;
import dev.tokengate.issuer.IssuerConfiguration;
import dev.tokengate.requirement.Authorizer;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.token.TokenConfiguration;
import java.time.Clock;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.LazyInitializationExcludeFilter;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Role;
import org.springframework.core.Ordered;
import org.springframework.core.env.Environment;
import org.springframework.util.function.SingletonSupplier;

/** The checks and method security, which need no web layer. */
@AutoConfiguration(
        afterName = {
            TokengateAutoConfiguration.BOOT
                    + "oauth2.server.resource.autoconfigure.OAuth2ResourceServerAutoConfiguration",
            // Its place in Boot 4.0.
            TokengateAutoConfiguration.BOOT
                    + "oauth2.server.resource.autoconfigure.servlet.OAuth2ResourceServerAutoConfiguration",
            TokengateAutoConfiguration.BOOT + "autoconfigure.web.servlet.ServletWebSecurityAutoConfiguration",
            TokengateAutoConfiguration.BOOT + "autoconfigure.web.reactive.ReactiveWebSecurityAutoConfiguration"
        })
@AutoConfigureOrder(Ordered.LOWEST_PRECEDENCE)
@Import({
    TokengateAutoConfiguration.Choice.class,
    IssuerConfiguration.class,
    TokenConfiguration.class,
    Authorizer.class,
    TokenPolicy.class,
    Callers.class,
    DeclaredScopes.class,
    OurDecoderConfiguration.class
})
public class TokengateAutoConfiguration {
    static final String BOOT = "org.springframework.boot.security.";

    /** A class of its own, so that the choice is made before the conditions of the later imports are asked. */
    @Import(DecoderChoice.class)
    static class Choice {}

    /** No candidate for the application's own injection points, and no Clock of theirs is one for ours. */
    @Bean(defaultCandidate = false)
    @ConditionalOnMissingBean(name = TokengateClock.NAME)
    static Clock tokengateClock() {
        return Clock.systemUTC();
    }

    /** In time for the beans that are made with them. After ahead-of-time processing, no condition has read them. */
    @Bean
    static BeanFactoryPostProcessor tokengateSettingsReader(Environment environment) {
        return beans -> SettingsReader.settingsOf(beans, environment);
    }

    /** Nothing asks for the beans that load the denylist and the keys, so lazy initialization would never make them. */
    @Bean
    static LazyInitializationExcludeFilter tokengateBeansAreEager() {
        return (name, definition, type) -> type.getName().startsWith("dev.tokengate.");
    }

    @Bean
    static TrustSettings tokengateTrust(WhoDecodes who, Settings settings, SettingsReader reader) {
        return who.trust(settings, reader);
    }

    @Bean
    @Conditional(NotReactive.class)
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static RequiresAdvisor tokengateRequiresAdvisor(ObjectProvider<Callers> callers) {
        return RequiresAdvisor.onThread(SingletonSupplier.of(callers::getObject));
    }
}
