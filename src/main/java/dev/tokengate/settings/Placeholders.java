package dev.tokengate.settings;

import dev.tokengate.text.Printable;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.PropertySource;
import org.springframework.util.PlaceholderResolutionException;

/** Spring binds an unset <code>${NAME}</code> as that very text, which would make a secret that anyone can guess. */
final class Placeholders {
    private static final List<String> SECTIONS =
            List.of("tokengate.", TrustSettings.MAIN_ISSUER, "okta.oauth2.", "spring.data.redis.");

    private Placeholders() {}

    static void requireResolved(ConfigurableEnvironment environment) {
        for (PropertySource<?> source : environment.getPropertySources()) {
            if (source instanceof OriginTrackedMapPropertySource file) {
                Stream.of(file.getPropertyNames())
                        .filter(key -> SECTIONS.stream().anyMatch(key::startsWith))
                        .forEach(key -> resolve(environment, key));
            }
        }
    }

    private static void resolve(ConfigurableEnvironment environment, String key) {
        try {
            environment.getProperty(key);
        } catch (PlaceholderResolutionException e) {
            throw new SettingsException(
                    Printable.escape(key),
                    "refers to a ${variable} that is not set",
                    "Set it in the environment or in .env.");
        }
    }
}
