package dev.tokengate.token;

import dev.tokengate.issuer.Issuers;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.TrustSettings;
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
    TokenCache tokengateCache(Settings settings, @TokengateClock Clock clock) {
        return new TokenCache(settings.cache().maxSize().toBytes(), clock);
    }

    @Bean
    Policy tokengatePolicy(
            Settings settings,
            Issuers issuers,
            ObjectProvider<IssuerTemplates> tenants,
            ObjectProvider<TrustedIssuer> local) {
        IssuerTemplates templates = tenants.getIfAvailable(() -> TrustedIssuer::of);
        // Configured issuers come first, so that the local secret can never verify a token in the name of one.
        return Policy.forAccessTokens(
                settings,
                Stream.concat(issuers.all().stream().map(templates::trust), local.stream())
                        .toList());
    }

    @Bean
    Introspection tokengateIntrospection(Settings settings, Issuers issuers, @TokengateClock Clock clock) {
        return Introspection.of(settings, issuers.all(), clock);
    }

    @Bean
    TokenDecoder tokengateDecoder(
            Policy policy,
            Introspection introspection,
            ObjectProvider<RevokedTokens> denylist,
            ObjectProvider<OAuth2TokenValidator<Jwt>> validators,
            TokenCache cache,
            @TokengateClock Clock clock) {
        return new TokenDecoder(
                new Examination.Context(
                        policy,
                        denylist.getIfAvailable(),
                        introspection.unlessOff(),
                        validators.orderedStream().toList(),
                        clock),
                cache);
    }

    @Bean
    ExternalTokens tokengateExternalTokens(
            Settings settings,
            TrustSettings trust,
            Policy policy,
            ObjectProvider<RevokedTokens> denylist,
            @TokengateClock Clock clock) {
        // Where we decode, the audiences are those of our main issuer, and say nothing about other issuers.
        return new ExternalTokens(
                settings,
                policy,
                policy.tokengateDecodes() ? List.of() : trust.audiences(),
                denylist.getIfAvailable(),
                clock);
    }
}
