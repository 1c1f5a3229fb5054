package dev.tokengate.gateway;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.settings.FeatureSettings;
import dev.tokengate.settings.MayBeEmpty;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsReader;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** The gateway's rules, or the file that holds them. */
@ConfigurationProperties("tokengate")
public record RulesSettings(
        @DefaultValue @MayBeEmpty List<RouteSettings> routes,
        @Nullable String routesFile) implements FeatureSettings {

    public RulesSettings {
        require(
                routesFile == null || routes.isEmpty(),
                "routes-file",
                "is set together with tokengate.routes",
                "Move all the rules into the file.");
    }

    @Override
    public void validate(Settings settings, SettingsReader reader) {
        requireClientFor(routes, settings);

        require(
                (routes.isEmpty() && routesFile == null)
                        || settings.feature(GatewaySettings.class).enabled()
                        || reader.isSet("tokengate.inspector.enabled"),
                routesFile == null ? "tokengate.routes" : "tokengate.routes-file",
                "has rules, but nothing would apply them",
                "Set tokengate.gateway.enabled=true. For controllers, use @Requires.");
    }

    static void requireClientFor(List<RouteSettings> rules, Settings settings) {
        if (rules.stream().anyMatch(RouteSettings::introspect)) {
            settings.requireClient();
        }
    }
}
