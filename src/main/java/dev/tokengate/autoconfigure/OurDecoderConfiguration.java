package dev.tokengate.autoconfigure;

import dev.tokengate.access.TokengateJwtDecoder;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.token.Authorities;
import dev.tokengate.token.ExternalTokens;
import dev.tokengate.token.TokenDecoder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Fallback;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationConverter;

/** What an application gets only where Tokengate decodes. */
@ConditionalOnBean(name = WhoDecodes.TOKENGATE)
@EnableMethodSecurity(securedEnabled = true, jsr250Enabled = true)
class OurDecoderConfiguration {
    @Bean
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
