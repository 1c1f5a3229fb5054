package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** {@code tokengate.issuer}: those keys of the main issuer's {@link IssuerSettings} that Spring has no name for. */
public record IssuerOptions(
        @DefaultValue @NestedConfigurationProperty ClaimNames claims,
        @DefaultValue List<String> tokenTypes,
        @DefaultValue List<ClaimRule> requireClaims,
        @DefaultValue List<String> decryptionKeyLocations,
        @Nullable String introspectionUri,
        @Nullable String bearerTokenFile,
        @DefaultValue List<String> tenants) {

    private static final int MAX_DECRYPTION_KEYS = 5;

    public IssuerOptions {

        require(
                decryptionKeyLocations.size() <= MAX_DECRYPTION_KEYS,
                "decryption-key-locations",
                "lists more than 5 keys",
                "Remove the retired ones: a token without a kid is tried with each.");

        if (introspectionUri != null) {
            Valid.url("introspection-uri", introspectionUri);
        }
        require(
                requireClaims.stream()
                        .flatMap(rule -> rule.variables().stream())
                        .allMatch("tenant"::equals),
                "require-claims",
                "names a path variable, and an issuer has no path",
                "Put that rule on a route.");
    }
}
