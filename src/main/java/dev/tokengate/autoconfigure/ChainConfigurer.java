package dev.tokengate.autoconfigure;

import dev.tokengate.access.PublicRoutes;
import dev.tokengate.credential.Credential;
import dev.tokengate.settings.SettingsException;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.context.ApplicationContext;
import org.springframework.http.HttpHeaders;
import org.springframework.security.authentication.AuthenticationManager;
import org.springframework.security.config.ObjectPostProcessor;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.annotation.web.configurers.AuthorizeHttpRequestsConfigurer;
import org.springframework.security.config.annotation.web.configurers.CorsConfigurer;
import org.springframework.security.config.annotation.web.configurers.CsrfConfigurer;
import org.springframework.security.config.annotation.web.configurers.ExceptionHandlingConfigurer;
import org.springframework.security.config.annotation.web.configurers.oauth2.server.resource.OAuth2ResourceServerConfigurer;
import org.springframework.security.oauth2.server.resource.web.authentication.BearerTokenAuthenticationFilter;
import org.springframework.security.web.access.ExceptionTranslationFilter;
import org.springframework.security.web.authentication.preauth.x509.X509AuthenticationFilter;

/** Joins each chain that has {@code oauth2ResourceServer()}, as the application left it, and no other. */
final class ChainConfigurer extends AbstractHttpConfigurer<ChainConfigurer, HttpSecurity> {
    private final ApplicationContext context;
    private final ChainRules rules;
    private boolean joined;
    private boolean ours;

    ChainConfigurer(ApplicationContext context) {
        this.context = context;
        this.rules = new ChainRules(context.getBean(PublicRoutes.class));
    }

    void claimChain() {
        ours = true;
    }

    @Override
    @SuppressWarnings("unchecked")
    public void init(HttpSecurity http) {
        joined = http.getConfigurer(OAuth2ResourceServerConfigurer.class) != null;
        if (!joined) {
            return;
        }
        http.oauth2ResourceServer(server ->
                server.addObjectPostProcessor(new ObjectPostProcessor<BearerTokenAuthenticationFilter>() {
                    @Override
                    public <F extends BearerTokenAuthenticationFilter> F postProcess(F springs) {
                        return (F) new ResourceServerFilter(
                                springs,
                                http.getSharedObject(AuthenticationManager.class),
                                rules,
                                getSecurityContextHolderStrategy(),
                                context);
                    }
                }));

        AuthorizeHttpRequestsConfigurer<?> requests = http.getConfigurer(AuthorizeHttpRequestsConfigurer.class);
        ExceptionHandlingConfigurer<?> failures = http.getConfigurer(ExceptionHandlingConfigurer.class);
        Stream.of(requests, failures).filter(Objects::nonNull).forEach(part -> part.addObjectPostProcessor(rules));
        if (http.getConfigurer(CsrfConfigurer.class) != null) {
            // As Spring does for Bearer: a forged request has cookies, and cannot choose this header.
            PublicRoutes open = context.getBean(PublicRoutes.class);
            http.csrf(csrf -> csrf.ignoringRequestMatchers(request -> Credential.usesDpop(request)
                    || (request.getHeader(HttpHeaders.AUTHORIZATION) != null
                            && request.getCookies() == null
                            && open.matches(request))));
        }
        Origins origins = new Origins(context);
        if (origins.areSet() && http.getConfigurer(CorsConfigurer.class) != null && !ours) {
            throw new SettingsException(
                    "tokengate.cors.allowed-origins",
                    "is set, but a SecurityFilterChain has CORS settings of its own",
                    "Keep one of the two.");
        }
        if (ours || origins.areSet()) {
            http.cors(cors -> cors.configurationSource(origins));
        }
    }

    @Override
    public void configure(HttpSecurity http) {
        if (joined) {
            http.addFilterAfter(new DenialFilter(context), ExceptionTranslationFilter.class);
        }
        if (ours) {
            // Ahead of Spring's own, which names no issuer.
            http.addFilterBefore(new MetadataFilter(context, true), X509AuthenticationFilter.class);
        }
    }
}
