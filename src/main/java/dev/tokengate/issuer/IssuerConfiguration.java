package dev.tokengate.issuer;

import dev.tokengate.reload.ReloadConfiguration;
import dev.tokengate.reload.Reloader;
import dev.tokengate.settings.IntrospectionSettings;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.TrustSettings;
import java.time.Clock;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/** The issuers of the settings, as beans. */
@Import(ReloadConfiguration.class)
public class IssuerConfiguration {
    private static final String CLIENT_SECRET = "tokengate.client.secret";
    private static final String WEB_SERVER = "org.springframework.boot.web.server.context.WebServerApplicationContext";

    @Bean
    IssuerClient tokengateIssuerClient(Settings settings, Environment environment, Reloader reloader) {
        String bundle = settings.http().sslBundle();
        return new IssuerClient(
                settings.http(),
                bundle == null ? Optional::empty : IssuerFiles.trustBundle(bundle, environment, reloader));
    }

    @Bean
    Issuers tokengateIssuers(
            Settings settings,
            SettingsReader reader,
            TrustSettings trust,
            IssuerClient client,
            Reloader reloader,
            @TokengateClock Clock clock,
            ApplicationContext context) {
        warnOfRisks(settings.introspection(), trust);
        String secret = settings.client().secret();
        Supplier<@Nullable String> currentSecret = secret == null
                ? () -> null
                : reloader.watchSecret(CLIENT_SECRET, secret, reader.fileOf(CLIENT_SECRET), any -> {});
        Issuers issuers = new Issuers(settings, trust, client, reloader, currentSecret, clock);
        // Under a test's mock web layer, only a real token starts a fetch.
        if (ClassUtils.isPresent(WEB_SERVER, null)
                && ClassUtils.resolveClassName(WEB_SERVER, null).isInstance(context)) {
            issuers.start();
        }
        return issuers;
    }

    private static void warnOfRisks(IntrospectionSettings introspection, TrustSettings trust) {
        Logger log = LoggerFactory.getLogger(IssuerConfiguration.class);
        for (IssuerSettings issuer : trust.issuers()) {
            if (issuer.isOktaOrg() && introspection.mode() != IntrospectionSettings.Mode.ALWAYS) {
                log.warn(
                        "{} is an Okta org server, and Okta does not support checking its access tokens, so they are refused. Use a custom authorization server, such as /oauth2/default.",
                        issuer.issuerUri());
            }
        }
        if (introspection.acceptBareReplies()) {
            log.warn(
                    "tokengate.introspection.accept-bare-replies is on. If the issuer calls refresh tokens or tokens for other APIs active, those pass too.");
        }
    }
}
