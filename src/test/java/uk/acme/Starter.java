package uk.acme;

import example.host.Setups;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.web.OAuth2ResourceServerWebSecurityAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.web.SecurityFilterChain;

/** A company's starter, in a package that sorts after Boot's. */
public final class Starter {
    private Starter() {}

    @AutoConfiguration(before = OAuth2ResourceServerWebSecurityAutoConfiguration.class)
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
    @Import(Setups.CustomizedBuilder.class)
    public static class KeyRules {}
}
