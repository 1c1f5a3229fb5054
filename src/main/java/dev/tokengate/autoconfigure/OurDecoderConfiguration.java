package dev.tokengate.autoconfigure;

import dev.tokengate.access.TokengateJwtDecoder;
import dev.tokengate.reactive.TokengateReactiveJwtDecoder;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.token.Authorities;
import dev.tokengate.token.ExternalTokens;
import dev.tokengate.token.TokenDecoder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Fallback;
import org.springframework.context.annotation.Import;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.ReactiveJwtDecoder;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationConverter;
import org.springframework.web.reactive.function.client.WebClient;

/** What an application gets only where Tokengate decodes. */
@ConditionalOnBean(name = WhoDecodes.TOKENGATE)
@Import({OurDecoderConfiguration.Methods.class, OurDecoderConfiguration.ForReactor.class})
class OurDecoderConfiguration {
    @ConditionalOnBean(name = WhoDecodes.TOKENGATE)
    @Conditional(NotReactive.class)
    @EnableMethodSecurity(securedEnabled = true, jsr250Enabled = true)
    static class Methods {}

    /** Boot makes both kinds of decoder on either stack, so an application may inject either. */
    @ConditionalOnBean(name = WhoDecodes.TOKENGATE)
    @ConditionalOnClass(WebClient.class)
    static class ForReactor {
        @Bean
        @ConditionalOnMissingBean
        static ReactiveJwtDecoder tokengateReactiveJwtDecoder(TokenDecoder decoder) {
            return new TokengateReactiveJwtDecoder(decoder);
        }
    }

    @Bean
    @ConditionalOnMissingBean
    static JwtDecoder tokengateJwtDecoder(TokenDecoder decoder) {
        return new TokengateJwtDecoder(decoder);
    }

    @Bean
    @Fallback
    @ConditionalOnMissingBean
    static JwtAuthenticationConverter tokengateAuthorities(ExternalTokens external, SettingsReader reader) {
        return Authorities.converter(external, reader.namesOktaIssuer() && !reader.isServer());
    }
}
