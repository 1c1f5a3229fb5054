package dev.tokengate.issuer;

import dev.tokengate.reload.ReloadConfiguration;
import dev.tokengate.reload.Reloader;
import dev.tokengate.settings.IntrospectionSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import java.time.Clock;
import org.slf4j.LoggerFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.util.ClassUtils;

/** The issuers of the settings, as beans. */
@Import(ReloadConfiguration.class)
public class IssuerConfiguration {
    private static final String WEB_SERVER = "org.springframework.boot.web.server.context.WebServerApplicationContext";

    @Bean
    IssuerClient tokengateIssuerClient(Settings settings, TrustSettings trust) {
        return new IssuerClient(settings.http(), trust.sslBundle());
    }

    @Bean
    Issuers tokengateIssuers(
            Settings settings,
            TrustSettings trust,
            IssuerClient client,
            Reloader reloader,
            Clock clock,
            ApplicationContext context) {
        trust.issuers().stream()
                .filter(issuer ->
                        issuer.isOktaOrg() && settings.introspection().mode() != IntrospectionSettings.Mode.ALWAYS)
                .forEach(org -> LoggerFactory.getLogger(IssuerConfiguration.class)
                        .warn(
                                "{} is an Okta org server, and Okta does not support checking its access tokens, so they are refused. Use a custom authorization server, such as /oauth2/default.",
                                org.issuerUri()));
        if (settings.introspection().acceptBareReplies()) {
            LoggerFactory.getLogger(IssuerConfiguration.class)
                    .warn(
                            "tokengate.introspection.accept-bare-replies is on. If the issuer calls refresh tokens or tokens for other APIs active, those pass too.");
        }
        Issuers issuers = new Issuers(settings, trust, client, reloader, settings.client()::secret, clock);
        // Under a test's mock web layer, only a real token starts a fetch.
        if (ClassUtils.isPresent(WEB_SERVER, null)
                && ClassUtils.resolveClassName(WEB_SERVER, null).isInstance(context)) {
            issuers.start();
        }
        return issuers;
    }
}
