package dev.tokengate.settings;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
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

    /** The main issuer, if one is named, and the extra ones, each checked against the other settings. */
    static List<IssuerSettings> issuersOf(IssuerSettings main, Settings settings) {
        IntrospectionSettings.Mode mode = settings.introspection().mode();
        List<IssuerSettings> issuers = new ArrayList<>(settings.extraIssuers());
        if (!main.issuerUri().isEmpty()) {
            issuers.add(0, main);
        } else {
            IssuerTemplate.check(main, "tokengate.issuer", mode, false);
        }
        Set<String> seen = new HashSet<>();
        for (IssuerSettings issuer : issuers) {
            String section = settings.sectionOf(issuer, MAIN_ISSUER);
            String ownSection = settings.sectionOf(issuer, "tokengate.issuer");
            SettingsException.require(
                    !issuer.issuerUri().isEmpty() && seen.add(issuer.issuerUri()),
                    section + ".issuer-uri",
                    "is missing or repeats another",
                    "Name each issuer exactly once.");
            IssuerTemplate.check(issuer, ownSection, mode, seen.size() == 1);
            IssuerSettings called = issuer.forTenant("any");
            HttpSettings http = settings.http();
            http.requireSecure(section + ".issuer-uri", called.findsKeysByDiscovery() ? called.issuerUri() : null);
            http.requireSecure(section + ".jwk-set-uri", called.jwkSetUri());
            http.requireSecure(ownSection + ".introspection-uri", called.introspectionUri());
        }
        return List.copyOf(issuers);
    }
}
