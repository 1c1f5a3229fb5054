package dev.tokengate.settings;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;

/**
 * Whom the settings trust.
 *
 * @param issuers the main one first
 * @param audiences the main issuer's, which local tokens share; present even where no issuer is
 * @param local whether the profile of that name is on
 * @param sslBundle the certificates that issuers are checked against; null for the JVM's own
 */
public record TrustSettings(
        List<IssuerSettings> issuers,
        List<String> audiences,
        boolean local,
        @Nullable SslBundle sslBundle) {

    public static final String MAIN_ISSUER = "spring.security.oauth2.resourceserver.jwt";

    public static SettingsException noIssuer() {
        return new SettingsException(
                MAIN_ISSUER + ".issuer-uri",
                "is not set",
                "Set it, or the variable OKTA_OAUTH2_ISSUER, to your authorization server, such as"
                        + " https://example.okta.com/oauth2/default."
                        + " To work offline instead, start with --spring.profiles.active=local.");
    }
}
