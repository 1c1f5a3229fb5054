package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.settings.reader.EnvironmentBinder;
import dev.tokengate.settings.reader.ListFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.StandardEnvironment;

/** Turns an environment into validated settings, or into one {@link SettingsException}. */
public final class SettingsReader {
    /** The name of a property source that only the server's environment has. */
    public static final String SERVER = "tokengate server";

    /** The name of the source that holds .env. Its ending is what makes Spring map A_B_C to a.b.c. */
    public static final String DOT_ENV = "dotenv-" + StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;

    private static final String BEAN = "tokengateSettings";
    private static final String ISSUER_URI = TrustSettings.MAIN_ISSUER + ".issuer-uri";

    private final ConfigurableEnvironment environment;
    private final EnvironmentBinder binder;

    public SettingsReader(ConfigurableEnvironment environment) {
        this.environment = environment;
        this.binder = new EnvironmentBinder(environment, isServer());
    }

    /** Makes the settings and their reader beans, at the first call: conditions need them before any bean exists. */
    public static SettingsReader of(ConfigurableListableBeanFactory beans, Environment environment) {
        if (!beans.containsSingleton(BEAN)) {
            SettingsReader reader = new SettingsReader((ConfigurableEnvironment) environment);
            beans.registerSingleton(BEAN, reader.settings());
            beans.registerSingleton(SettingsReader.class.getName(), reader);
        }
        return beans.getBean(SettingsReader.class.getName(), SettingsReader.class);
    }

    public static Settings settingsOf(ConfigurableListableBeanFactory beans, Environment environment) {
        of(beans, environment);
        return beans.getBean(BEAN, Settings.class);
    }

    /** The items of a YAML file whose one top key holds a list. Placeholders are resolved against the environment. */
    public static <T> List<T> listIn(Path file, String key, Class<T> item, ConfigurableEnvironment environment) {
        return ListFile.read(file, key, item, environment);
    }

    /** In an application, errors under Spring's and Okta's prefixes are left to {@link #trust}. */
    public Settings settings() {
        Settings settings = binder.settings();
        try {
            if (settings.introspection().mode() != IntrospectionSettings.Mode.OFF) {
                settings.requireClient();
            }
            settings.features().values().forEach(feature -> feature.validate(settings, this));
        } catch (SettingsException e) {
            throw binder.withOrigin(e);
        }
        return settings;
    }

    /** Whom our own decoder trusts. Call it only when Tokengate decodes. */
    public TrustSettings trust(Settings settings) {
        IssuerSettings main = binder.mainIssuer().with(settings.issuer());
        List<IssuerSettings> issuers = new ArrayList<>(settings.extraIssuers());
        if (!main.issuerUri().isEmpty()) {
            issuers.add(0, main);
        } else if (!issuers.stream().allMatch(IssuerSettings::isTemplate)) {
            // Boot could not decode for the extra issuers, so this is not about a value of Spring's.
            throw TrustSettings.noIssuer().from("", null);
        } else if (main.jwkSetUri() != null || main.publicKeyLocation() != null) {
            throw TrustSettings.noIssuer();
        } else {
            IssuerTemplate.check(
                    main, "tokengate.issuer", settings.introspection().mode(), false);
        }
        Set<String> seen = new HashSet<>();
        for (int i = 0; i < issuers.size(); i++) {
            IssuerSettings issuer = issuers.get(i);
            String section = settings.sectionOf(issuer, TrustSettings.MAIN_ISSUER);
            String ownSection = settings.sectionOf(issuer, "tokengate.issuer");
            require(
                    !issuer.issuerUri().isEmpty() && seen.add(issuer.issuerUri()),
                    section + ".issuer-uri",
                    "is missing or repeats another",
                    "Name each issuer exactly once.");
            HttpSettings http = settings.http();
            try {
                IssuerTemplate.check(
                        issuer, ownSection, settings.introspection().mode(), i == 0);
                IssuerSettings called = issuer.forTenant("any");
                http.requireSecure(section + ".issuer-uri", called.findsKeysByDiscovery() ? called.issuerUri() : null);
                http.requireSecure(section + ".jwk-set-uri", called.jwkSetUri());
                http.requireSecure(ownSection + ".introspection-uri", called.introspectionUri());
            } catch (SettingsException e) {
                throw binder.withOrigin(e);
            }
        }
        binder.throwDeferred();
        return new TrustSettings(
                List.copyOf(issuers),
                main.audiences(),
                environment.matchesProfiles("local") && settings.local().enabled(),
                sslBundle(settings));
    }

    /** Null for the JVM's own certificates. */
    public @Nullable SslBundle sslBundle(Settings settings) {
        String bundle = settings.http().sslBundle();
        return bundle == null ? null : NamedBundle.load("tokengate.http.ssl-bundle", bundle, environment);
    }

    public boolean isServer() {
        return environment.getPropertySources().contains(SERVER);
    }

    /** Whether a main or an extra issuer is set. Like the next three methods, it validates nothing. */
    public boolean namesIssuer() {
        return !binder.uncheckedValues(ISSUER_URI).isEmpty()
                || !binder.uncheckedValues("tokengate.extra-issuers").isEmpty();
    }

    /** Whether the main issuer was given as {@code okta.oauth2.issuer}. */
    public boolean namesOktaIssuer() {
        return !binder.uncheckedValues(ISSUER_URI).isEmpty() && binder.isGivenByAlias(ISSUER_URI);
    }

    /** The main issuer's audiences if the user set any, without the default. */
    public List<String> audiences() {
        return binder.uncheckedValues(TrustSettings.MAIN_ISSUER + ".audiences").stream()
                .flatMap(text -> Stream.of(text.split(",")))
                .map(String::strip)
                .filter(audience -> !audience.isEmpty())
                .toList();
    }

    /**
     * The settings that the user gave a value under the prefix {@code tokengate} itself, such as
     * {@code tokengate.http.timeout}. A list appears once, with no index.
     */
    public Set<String> explicitKeys() {
        return binder.explicitKeys();
    }

    /**
     * @param condition a setting's full name, met by any value except false and the empty list; or {@code name=a|b},
     *     met by those values
     */
    public boolean isSet(String condition) {
        String[] parts = condition.split("=", 2);
        Object value = binder.valueOf(parts[0]);
        if (value == null || value.equals(false) || value.equals(List.of())) {
            return false;
        }
        return parts.length == 1 || Stream.of(parts[1].split("\\|")).anyMatch(value.toString()::equalsIgnoreCase);
    }

    /** The first of the {@link #explicitKeys} that matches the regular expression and {@link #isSet}. */
    public Optional<String> firstSet(String pattern) {
        return explicitKeys().stream()
                .filter(key -> key.matches(pattern) && isSet(key))
                .findFirst();
    }

    /** Fails startup for the {@link #firstSet} of the settings that could have no effect here. */
    public void refuse(String pattern, String problem, String fix) {
        firstSet(pattern).ifPresent(key -> {
            throw new SettingsException(key, problem, fix);
        });
    }

    /** The file that a setting's value was read from, by a {@code _FILE} variable or a config tree. */
    public @Nullable Path fileOf(String key) {
        return binder.fileOf(key);
    }

    /** For keys that Spring binds. It would take an unset <code>${NAME}</code> for the value, even for a password. */
    public void requireResolvedUnder(String prefix) {
        binder.requireResolvedUnder(prefix);
    }

    /** For keys of Spring's that would have no effect. */
    public void requireNothingUnder(String prefix, String problem, String fix) {
        binder.requireNothingUnder(prefix, problem, fix);
    }
}
