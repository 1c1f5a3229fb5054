package dev.tokengate.local;

import dev.tokengate.access.Endpoints;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.text.Printable;
import dev.tokengate.token.TrustedIssuer;
import java.time.Clock;
import java.util.List;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Profile;
import org.springframework.core.env.Environment;

/** Adds the local issuer to the trusted ones, and greets the developer with a command that works. */
@AutoConfiguration
@Profile("local")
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
    @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
    ApplicationListener<ApplicationReadyEvent> tokengateGreeting(
            LocalIssuer local, Endpoints endpoints, Environment environment, Clock clock) {
        return ready -> {
            LoggerFactory.getLogger(LocalConfiguration.class)
                    .warn(
                            "The profile local is on: whoever has its secret can make any token. Keep it out of production.");
            if (!environment.containsProperty("local.server.port")) {
                return;
            }
            String token = local.sign(local.claims(endpoints.scopes(), clock.instant()));
            // Past the logger: the line is for pasting, and a token does not belong in a log file.
            System.out.printf(
                    "%nTry it (this token lasts %s):%n%ncurl -H \"Authorization: Bearer %s\" %s%n%n",
                    Printable.span(LocalIssuer.TOKEN_LIFE), token, ownUrl(environment) + endpoints.samplePath());
        };
    }

    private static String ownUrl(Environment environment) {
        String address = environment.getProperty("server.address", "");
        boolean everywhere = List.of("", "0.0.0.0", "::").contains(address);
        String host = everywhere ? "127.0.0.1" : address.contains(":") ? "[" + address + "]" : address;
        return "http://" + host + ":" + environment.getProperty("local.server.port")
                + environment.getProperty("server.servlet.context-path", "")
                + environment.getProperty("spring.mvc.servlet.path", "").replaceFirst("/$", "");
    }
}
