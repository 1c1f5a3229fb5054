package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;

import dev.tokengate.text.Printable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.ssl.JksSslBundleProperties;
import org.springframework.boot.autoconfigure.ssl.PemSslBundleProperties;
import org.springframework.boot.autoconfigure.ssl.PropertiesSslBundle;
import org.springframework.boot.autoconfigure.ssl.SslProperties;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.bind.UnboundConfigurationPropertiesException;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.FileSystemResource;
import org.springframework.util.PlaceholderResolutionException;
import org.springframework.util.unit.DataSize;

/** Turns an environment into validated settings, or into one {@link SettingsException}. */
public final class SettingsReader {
    private static final String BEAN = "tokengateSettings";

    private final ConfigurableEnvironment environment;
    private final Binder binder;

    public SettingsReader(ConfigurableEnvironment environment) {
        this.environment = environment;
        this.binder = new Binder(OktaKeys.sourcesOf(environment), new PropertySourcesPlaceholdersResolver(environment));
    }

    /** Read once for a context, by whoever asks first: conditions need them before any bean exists. */
    public static Settings settingsOf(ConfigurableListableBeanFactory beans, Environment environment) {
        if (!beans.containsSingleton(BEAN)) {
            beans.registerSingleton(BEAN, new SettingsReader((ConfigurableEnvironment) environment).settings());
        }
        return beans.getBean(BEAN, Settings.class);
    }

    public Settings settings() {
        new KnownKeys("tokengate", Settings.class).refuseOthersIn(environment);
        return bind("tokengate", Settings.class);
    }

    /**
     * The rules of a YAML file of at most 1 MiB whose one top key is {@code routes}. Placeholders are resolved against
     * the environment. A missing or empty file is an error; no rules are written {@code routes: []}.
     */
    public static List<RouteSettings> routesIn(Path file, ConfigurableEnvironment environment) {
        if (!Files.isRegularFile(file)) {
            throw new SettingsException(file.toString(), "does not exist, or is not a file", "Correct the path.");
        }
        List<PropertySource<?>> documents = new StrictYaml().load(file.toString(), new FileSystemResource(file));
        if (documents.size() != 1) {
            throw new SettingsException(
                    file.toString(), "is empty, or holds several documents", "Give it the one top key routes.");
        }
        Map<String, Object> keys = new LinkedHashMap<>();
        for (String key : ((EnumerablePropertySource<?>) documents.get(0)).getPropertyNames()) {
            try {
                keys.put(
                        "tokengate." + key,
                        environment.resolveRequiredPlaceholders(
                                String.valueOf(documents.get(0).getProperty(key))));
            } catch (PlaceholderResolutionException e) {
                throw new SettingsException(
                        Printable.escape(key), "refers to a ${variable} that is not set", "Set it.");
            }
        }
        ConfigurableEnvironment alone = new AbstractEnvironment() {};
        alone.getPropertySources().addFirst(new MapPropertySource(file.toString(), keys));
        new KnownKeys("tokengate", RoutesFile.class).refuseOthersIn(alone);
        return new SettingsReader(alone).bind("tokengate", RoutesFile.class).routes();
    }

    record RoutesFile(@DefaultValue List<RouteSettings> routes) {}

    public TrustSettings trust(Settings settings) {
        new KnownKeys(
                        TrustSettings.MAIN_ISSUER,
                        IssuerSettings.class,
                        "authority-prefix",
                        "principal-claim-name",
                        "authorities-claim-name",
                        "authorities-claim-delimiter",
                        "authorities-claim-expressions")
                .refuseOthersIn(environment);
        Placeholders.requireResolved(environment);
        IssuerSettings main =
                bind(TrustSettings.MAIN_ISSUER, IssuerSettings.class).with(settings.issuer());
        List<IssuerSettings> issuers = new ArrayList<>(settings.extraIssuers());
        if (!main.issuerUri().isEmpty()) {
            issuers.add(0, main);
        } else if (!issuers.isEmpty() || main.jwkSetUri() != null || main.publicKeyLocation() != null) {
            throw TrustSettings.noIssuer();
        }
        Set<String> seen = new HashSet<>();
        for (int i = 0; i < issuers.size(); i++) {
            String section = TrustSettings.sectionOf(i);
            IssuerSettings issuer = issuers.get(i);
            if (issuer.issuerUri().isEmpty() || !seen.add(issuer.issuerUri())) {
                throw new SettingsException(
                        section + ".issuer-uri", "is missing or repeats another", "Name each issuer exactly once.");
            }
            settings.http().requireSecure(section + ".issuer-uri", issuer.issuerUri());
            settings.http().requireSecure(section + ".jwk-set-uri", issuer.jwkSetUri());
            settings.http()
                    .requireSecure(
                            (i == 0 ? "tokengate.issuer" : section) + ".introspection-uri", issuer.introspectionUri());
        }
        return new TrustSettings(
                List.copyOf(issuers), main.audiences(), environment.matchesProfiles("local"), sslBundle(settings));
    }

    /** Built here rather than taken from the application context, which the command line does not have. */
    private @Nullable SslBundle sslBundle(Settings settings) {
        String name = settings.http().sslBundle();
        if (name == null) {
            return null;
        }
        String key = "tokengate.http.ssl-bundle";
        SslProperties.Bundles bundles = bind("spring.ssl", SslProperties.class).getBundle();
        PemSslBundleProperties pem = bundles.getPem().get(name);
        JksSslBundleProperties jks = bundles.getJks().get(name);
        if (pem == null && jks == null) {
            throw new SettingsException(
                    key,
                    "names the bundle " + Printable.quote(name) + ", which is not defined",
                    "Set spring.ssl.bundle.pem." + name + ".truststore.certificate to your CA's file.");
        }
        try {
            SslBundle bundle =
                    pem != null ? PropertiesSslBundle.get(pem) : PropertiesSslBundle.get(requireNonNull(jks));
            bundle.createSslContext();
            return bundle;
        } catch (RuntimeException e) {
            String cause = NestedExceptionUtils.getMostSpecificCause(e).getMessage();
            throw new SettingsException(key, "cannot be loaded: " + cause, "Check the files that the bundle names.");
        }
    }

    private <T> T bind(String section, Class<T> type) {
        try {
            return binder.bindOrCreate(section, type);
        } catch (BindException e) {
            SettingsException refused = SettingsException.within(e);
            throw refused != null ? refused.under(e.getName().toString()) : unreadable(e);
        }
    }

    private static SettingsException unreadable(BindException e) {
        String key = e.getName().toString();
        if (e.getCause() instanceof UnboundConfigurationPropertiesException) {
            return new SettingsException(key, "has a gap in its numbering", "Number the items 0, 1, 2 and so on.");
        }
        Class<?> type = e.getTarget().getType().toClass();
        String expected;
        if (type == Duration.class) {
            expected = "a duration such as 30s, 5m or 24h";
        } else if (type == DataSize.class) {
            expected = "a size such as 64MB";
        } else if (type == boolean.class || type == Boolean.class) {
            expected = "true or false";
        } else if (type.isEnum()) {
            expected = "one of " + Arrays.toString(type.getEnumConstants()).toLowerCase(Locale.ROOT);
        } else {
            expected = "the form that docs/settings.md shows";
        }
        return new SettingsException(key, "has a value that cannot be read", "Give " + expected + ".");
    }
}
