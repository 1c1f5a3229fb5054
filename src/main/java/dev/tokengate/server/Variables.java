package dev.tokengate.server;

import dev.tokengate.settings.KnownKeys;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.TrustSettings;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Adds {@code .env} just below the real environment, and the short variable names to each of the two. */
final class Variables {
    private static final String REAL = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;

    /** Of a setting's names, the first that has a value counts. */
    private static final Map<String, List<String>> SHORT_NAMES = Map.of(
            TrustSettings.MAIN_ISSUER + ".issuer-uri",
            List.of("OKTA_OAUTH2_ISSUER", "ISSUER"),
            TrustSettings.MAIN_ISSUER + ".audiences",
            List.of("OKTA_OAUTH2_AUDIENCE"),
            "tokengate.http.https-proxy",
            List.of("HTTPS_PROXY", "https_proxy"),
            "tokengate.http.no-proxy",
            List.of("NO_PROXY", "no_proxy"),
            "tokengate.local.secret",
            List.of("SECRET"),
            "tokengate.client.id",
            List.of("OKTA_OAUTH2_CLIENT_ID", "CLIENT_ID"),
            "tokengate.client.secret",
            List.of("OKTA_OAUTH2_CLIENT_SECRET", "CLIENT_SECRET"));

    private Variables() {}

    static void addTo(ConfigurableEnvironment environment, Path dotEnv) {
        Map<String, Object> fromFile = new LinkedHashMap<>(DotEnv.read(dotEnv));
        fromFile.keySet().forEach(Variables::refuseSlip);
        MutablePropertySources sources = environment.getPropertySources();
        sources.addAfter(REAL, shortNames("short names in .env", fromFile));
        // The name's ending is what makes Spring map A_B_C to a.b.c.
        sources.addAfter(REAL, new SystemEnvironmentPropertySource("dotenv-" + REAL, fromFile));
        sources.addAfter(REAL, shortNames("short names in the environment", environment.getSystemEnvironment()));
    }

    /** Only Okta's long names: .env may serve other programs too, and little tells SECRET from their SECRETS. */
    private static void refuseSlip(String variable) {
        SHORT_NAMES.values().stream()
                .flatMap(List::stream)
                .filter(name -> name.startsWith("OKTA_") && KnownKeys.isSlipFor(variable, name))
                .findFirst()
                .ifPresent(name -> {
                    throw new SettingsException(
                            variable, "is not a setting", "Correct it in .env. The nearest one is " + name + ".");
                });
    }

    private static MapPropertySource shortNames(String name, Map<String, Object> variables) {
        Map<String, Object> settings = new HashMap<>();
        SHORT_NAMES.forEach((setting, names) -> names.stream()
                .map(variables::get)
                .filter(value -> value != null && !value.toString().isBlank())
                .findFirst()
                .ifPresent(value -> settings.put(setting, value)));
        return new MapPropertySource(name, settings);
    }
}
