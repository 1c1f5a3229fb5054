package dev.tokengate.local;

import dev.tokengate.access.DeclaredScopes;
import dev.tokengate.access.SamplePaths;
import dev.tokengate.autoconfigure.TokengateAutoConfiguration;
import dev.tokengate.autoconfigure.WhoDecodes;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.text.Printable;
import dev.tokengate.token.TrustedIssuer;
import java.time.Clock;
import java.util.List;
import java.util.SortedSet;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Profile;
import org.springframework.core.Ordered;
import org.springframework.core.env.Environment;

/** Adds the local issuer to the trusted ones, and greets the developer with a command that works. */
@AutoConfiguration(after = TokengateAutoConfiguration.class)
@AutoConfigureOrder(Ordered.LOWEST_PRECEDENCE)
@Profile("local")
@WhenSet("tokengate.local.enabled")
@ConditionalOnBean(name = WhoDecodes.TOKENGATE)
class LocalConfiguration {
    @Bean
    LocalIssuer tokengateLocalIssuer(Settings settings, TrustSettings trust) {
        return LocalIssuer.open(settings, trust);
    }

    @Bean
    TrustedIssuer tokengateLocalTrust(LocalIssuer local) {
        return local.trusted();
    }

    @Bean
    @ConditionalOnWebApplication
    ApplicationListener<ApplicationReadyEvent> tokengateGreeting(
            LocalIssuer local,
            DeclaredScopes scopes,
            ObjectProvider<SamplePaths> endpoints,
            Environment environment,
            SettingsReader reader,
            @TokengateClock Clock clock) {
        return ready -> {
            LoggerFactory.getLogger(LocalConfiguration.class)
                    .warn(
                            "The profile local is on: whoever has its secret can make any token. Keep it out of production.");
            if (!environment.containsProperty("local.server.port")) {
                return;
            }
            SortedSet<String> all = scopes.all();
            if (reader.isServer()) {
                all.add("metrics:read");
            }
            String token = local.sign(local.claims(all, clock.instant()));
            // Past the logger: the line is for pasting, and a token does not belong in a log file.
            System.out.printf(
                    "%nTry it (this token lasts %s):%n%ncurl -H \"Authorization: Bearer %s\" %s%n%n",
                    Printable.span(LocalIssuer.TOKEN_LIFE),
                    token,
                    ownUrl(environment) + samplePath(endpoints, environment));
        };
    }

    private static String samplePath(ObjectProvider<SamplePaths> endpoints, Environment environment) {
        return environment.getProperty("tokengate.api.enabled", Boolean.class, false)
                ? "/api/me"
                : endpoints.stream()
                        .flatMap(all -> all.samplePath().stream())
                        .findFirst()
                        .orElse("/");
    }

    private static String ownUrl(Environment environment) {
        String address = environment.getProperty("server.address", "");
        boolean everywhere = List.of("", "0.0.0.0", "::").contains(address);
        String host = everywhere ? "127.0.0.1" : address.contains(":") ? "[" + address + "]" : address;
        return "http://" + host + ":" + environment.getProperty("local.server.port")
                + environment.getProperty("server.servlet.context-path", "")
                + environment.getProperty("spring.webflux.base-path", "").replaceFirst("/$", "")
                + environment.getProperty("spring.mvc.servlet.path", "").replaceFirst("/$", "");
    }
}
