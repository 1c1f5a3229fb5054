package io.acme;

import example.host.Setups;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.oauth2.jwt.JwtClaimValidator;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.NimbusJwtDecoder;
import org.springframework.security.web.SecurityFilterChain;

/** A company's starter, in a package that sorts between ours and Boot's. */
public final class Starter {
    private Starter() {}

    @AutoConfiguration
    public static class Chain {
        @Bean
        @ConditionalOnMissingBean
        SecurityFilterChain acmeChain(HttpSecurity http) {
            return http.authorizeHttpRequests(routes -> routes.anyRequest().hasAuthority("SCOPE_read"))
                    .oauth2ResourceServer(server -> server.jwt(Customizer.withDefaults()))
                    .build();
        }
    }

    @AutoConfiguration
    public static class Decoder {
        @Bean
        @ConditionalOnMissingBean
        JwtDecoder acmeDecoder(Environment settings) {
            NimbusJwtDecoder decoder = Setups.decoder(settings);
            decoder.setJwtValidator(new JwtClaimValidator<String>("tenant", "acme"::equals));
            return decoder;
        }
    }
}
