package dev.tokengate.server;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.settings.SecretFile;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TrustSettings;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginTrackedValue;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Adds {@code .env} just below the real environment, and to each of the two its short names and secret files. */
final class Variables {
    private static final String REAL = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;

    /** Of a setting's names, the first that has a value counts. */
    private static final Map<String, List<String>> SHORT_NAMES = Map.of(
            TrustSettings.MAIN_ISSUER + ".issuer-uri",
            List.of("OKTA_OAUTH2_ISSUER", "ISSUER"),
            "tokengate.http.https-proxy",
            List.of("HTTPS_PROXY", "https_proxy"),
            "tokengate.http.no-proxy",
            List.of("NO_PROXY", "no_proxy"),
            "tokengate.local.secret",
            List.of("SECRET"),
            "tokengate.client.id",
            List.of("CLIENT_ID"),
            "tokengate.client.secret",
            List.of("CLIENT_SECRET"));

    /** Those of Spring's settings that may be secret. For our own, the reader of the settings opens the file. */
    private static final Pattern SPRINGS_SECRET =
            Pattern.compile("((?:SPRING|SERVER|MANAGEMENT)_\\w*(?:PASSWORD|USERNAME|REDIS_URL))_FILE");

    private Variables() {}

    static void addTo(ConfigurableEnvironment environment, Path dotEnv) {
        Map<String, Object> fromFile = new LinkedHashMap<>(DotEnv.read(dotEnv));
        Map<String, Object> real = environment.getSystemEnvironment();
        MutablePropertySources sources = environment.getPropertySources();
        sources.addAfter(REAL, shortNames(".env", fromFile));
        sources.addAfter(REAL, new SystemEnvironmentPropertySource(SettingsReader.DOT_ENV, fromFile));
        sources.addAfter(REAL, secretFiles("files-" + SettingsReader.DOT_ENV, fromFile));
        sources.addAfter(REAL, shortNames("the environment", real));
        // Above the variables themselves, of which one may be there and empty.
        sources.addBefore(REAL, secretFiles("files-" + REAL, real));
    }

    private static PropertySource<?> shortNames(String where, Map<String, Object> variables) {
        Map<String, Object> settings = new HashMap<>();
        SHORT_NAMES.forEach((setting, names) -> names.forEach(name -> {
            Object value = valueOf(name, variables);
            if (value != null) {
                settings.putIfAbsent(setting, OriginTrackedValue.of(value, new Variable(name, where)));
            }
        }));
        return new OriginTrackedMapPropertySource("short names in " + where, settings);
    }

    private static PropertySource<?> secretFiles(String source, Map<String, Object> variables) {
        Map<String, Object> secrets = new HashMap<>();
        for (String name : variables.keySet()) {
            Matcher secret = SPRINGS_SECRET.matcher(name);
            if (secret.matches()) {
                secrets.computeIfAbsent(secret.group(1), variable -> valueOf(variable, variables));
            }
        }

        return new SystemEnvironmentPropertySource(source, secrets);
    }

    private static @Nullable Object valueOf(String name, Map<String, Object> variables) {
        String value = variables.getOrDefault(name, "").toString();
        String file = variables.getOrDefault(name + SecretFile.SUFFIX, "").toString();
        if (file.isBlank()) {
            return value.isBlank() ? null : value;
        }
        require(value.isBlank(), name + SecretFile.SUFFIX, "sets the same as " + name, "Keep the one that you mean.");
        return SecretFile.read(name + SecretFile.SUFFIX, file);
    }

    private record Variable(String name, String where) implements Origin {
        @Override
        public String toString() {
            return name + " in " + where;
        }
    }
}
