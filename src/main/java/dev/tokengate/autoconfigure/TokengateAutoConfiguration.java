package dev.tokengate.autoconfigure;

import dev.tokengate.access.MethodSecurity;
import dev.tokengate.issuer.IssuerConfiguration;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.token.TokenConfiguration;
import dev.tokengate.token.TokenDecoder;
import java.time.Clock;
import java.util.List;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.JwkSetUriJwtDecoderBuilderCustomizer;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerAutoConfiguration;
import org.springframework.boot.web.context.reactive.ReactiveWebApplicationContext;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Fallback;
import org.springframework.context.annotation.Import;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.oauth2.jwt.JwtDecoder;

/** The decoder and method security, which need no web layer. */
@AutoConfiguration(before = OAuth2ResourceServerAutoConfiguration.class)
@Import({IssuerConfiguration.class, TokenConfiguration.class, MethodSecurity.class})
@EnableMethodSecurity(securedEnabled = true, jsr250Enabled = true)
public class TokengateAutoConfiguration {
    /** Any one Clock of the application's wins. */
    @Bean
    @Fallback
    @ConditionalOnMissingBean(name = "clock")
    static Clock clock() {
        return Clock.systemUTC();
    }

    /** In time for the beans that are made with it. */
    @Bean
    static BeanFactoryPostProcessor tokengateSettingsReader(ApplicationContext context) {
        // There Spring's own decoder would do the checking, and every setting of ours nothing.
        if (context instanceof ReactiveWebApplicationContext) {
            throw new SettingsException(
                    "This application",
                    "runs on WebFlux, and Tokengate protects servlet applications",
                    "Put the Tokengate server behind your gateway instead.");
        }
        return beans -> SettingsReader.settingsOf(beans, context.getEnvironment());
    }

    @Bean
    static TrustSettings tokengateTrust(Settings settings, SettingsReader reader) {
        TrustSettings trust = reader.trust(settings);
        if (trust.issuers().isEmpty() && !trust.local()) {
            throw TrustSettings.noIssuer();
        }
        return trust;
    }

    @Bean
    static JwtDecoder tokengateJwtDecoder(TokenDecoder decoder, ListableBeanFactory beans) {
        for (Class<?> type : List.of(JwtDecoder.class, JwkSetUriJwtDecoderBuilderCustomizer.class)) {
            for (String name : beans.getBeanNamesForType(type, true, false)) {
                if (!name.equals("tokengateJwtDecoder")) {
                    throw new SettingsException(
                            "The bean " + name,
                            "is a " + type.getSimpleName() + ", and either its checks or Tokengate's would be skipped",
                            "Remove it, and declare each check of your own as an OAuth2TokenValidator<Jwt> bean.");
                }
            }
        }
        return new Attempt.Decoder(decoder);
    }
}
