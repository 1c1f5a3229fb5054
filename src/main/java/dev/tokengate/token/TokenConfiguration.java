package dev.tokengate.token;

import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.settings.Settings;
import java.time.Clock;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.jwt.Jwt;

/** Builds the decoder from the configured issuers, and from what features and the application add to it. */
public class TokenConfiguration {
    @Bean
    TokenCache tokengateCache(Settings settings, Clock clock) {
        return new TokenCache(settings.cache().maxSize().toBytes(), clock);
    }

    @Bean
    TokenDecoder tokengateDecoder(
            Settings settings,
            Issuers issuers,
            IssuerClient http,
            ObjectProvider<TrustedIssuer> local,
            ObjectProvider<RevokedTokens> denylist,
            ObjectProvider<OAuth2TokenValidator<Jwt>> validators,
            TokenCache cache,
            Clock clock) {
        // Configured issuers come first, so that the local secret can never answer for one of them.
        List<TrustedIssuer> trusted = Stream.concat(issuers.all().stream().map(TrustedIssuer::of), local.stream())
                .toList();
        Policy policy = Policy.forAccessTokens(settings, trusted, denylist.getIfAvailable());
        return new TokenDecoder(
                new Examination.Setting(
                        policy,
                        Introspection.of(settings, issuers.all(), http, clock),
                        validators.orderedStream().toList(),
                        clock),
                cache);
    }
}
