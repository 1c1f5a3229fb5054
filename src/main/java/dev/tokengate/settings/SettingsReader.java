package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.FileSystemResource;
import org.springframework.util.function.SingletonSupplier;

/** Turns an environment into validated settings, or into one {@link SettingsException}. */
public final class SettingsReader {
    /** The name of a property source that only the server's environment has. */
    public static final String SERVER = "tokengate server";

    /** The name of the source that holds .env. Its ending is what makes Spring map A_B_C to a.b.c. */
    public static final String DOT_ENV = "dotenv-" + StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;

    private static final String BEAN = "tokengateSettings";

    private final ConfigurableEnvironment environment;
    private final Supplier<Account> account;

    public SettingsReader(ConfigurableEnvironment environment) {
        this.environment = environment;
        this.account = SingletonSupplier.of(() -> new Account(environment));
    }

    /** Read once for a context, by whoever asks first: conditions need them before any bean exists. */
    public static Settings settingsOf(ConfigurableListableBeanFactory beans, Environment environment) {
        if (!beans.containsSingleton(BEAN)) {
            SettingsReader reader = new SettingsReader((ConfigurableEnvironment) environment);
            beans.registerSingleton(BEAN, reader.settings());
            beans.registerSingleton(SettingsReader.class.getName(), reader);
        }
        return beans.getBean(BEAN, Settings.class);
    }

    public boolean isServer() {
        return environment.getPropertySources().contains(SERVER);
    }

    /** Whether a main or an extra issuer is set. Like the next three methods, it validates nothing. */
    public boolean namesIssuer() {
        Account all = account.get();
        return !all.texts(all.mainIssuer, "issuer-uri").isEmpty()
                || !all.texts(all.ours, "extra-issuers").isEmpty();
    }

    /** Whether the main issuer was given as {@code okta.oauth2.issuer}. */
    public boolean namesOktaIssuer() {
        Account all = account.get();
        return !all.texts(all.mainIssuer, "issuer-uri").isEmpty()
                && all.mainIssuer
                        .winners("issuer-uri")
                        .anyMatch(property -> property.key().after("okta") != null);
    }

    /** The main issuer's audiences if the user set any, without the default. */
    public List<String> audiences() {
        return account.get().texts(account.get().mainIssuer, "audiences").stream()
                .flatMap(text -> Stream.of(text.split(",")))
                .map(String::strip)
                .filter(audience -> !audience.isEmpty())
                .toList();
    }

    /**
     * The settings that have a value under the prefix {@code tokengate} itself, such as {@code tokengate.http.timeout}.
     * A list appears once, with no index.
     */
    public Set<String> explicitKeys() {
        return account.get().explicitKeys();
    }

    /** In an application, faults under Spring's and Okta's prefixes are left to {@link #trust}. */
    public Settings settings() {
        Settings settings = account.get().settings();
        if (settings.revocation().store() == RevocationSettings.Store.REDIS) {
            account.get().requireRedisResolved();
        } else {
            account.get().requireStoreChosenBesideRedis();
        }
        return settings;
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
        Shape shape = KnownKeys.OURS.at("routes");
        Node routes = new Node("routes", shape, new Values(environment));
        for (String name : ((EnumerablePropertySource<?>) documents.get(0)).getPropertyNames()) {
            Given property = new Given(name, documents.get(0), 0, false);
            Key rest = property.key().after("routes");
            List<String> path = rest == null ? null : shape.pathOf(rest);
            if (path == null) {
                throw KnownKeys.unknown(
                        property, property.key(), shape.settingsUnder("routes").keySet());
            }
            routes.add(path, property);
        }
        return ((List<?>) requireNonNull(routes.bind()))
                .stream().map(RouteSettings.class::cast).toList();
    }

    /** For when Tokengate decodes. */
    public TrustSettings trust(Settings settings) {
        IssuerSettings main =
                ((IssuerSettings) requireNonNull(account.get().mainIssuer.bind())).with(settings.issuer());
        List<IssuerSettings> issuers = new ArrayList<>(settings.extraIssuers());
        if (!main.issuerUri().isEmpty()) {
            issuers.add(0, main);
        } else if (!issuers.isEmpty()) {
            throw TrustSettings.noIssuer().from("", null);
        } else if (main.jwkSetUri() != null || main.publicKeyLocation() != null) {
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
            settings.http().requireSecure(section + ".issuer-uri", issuer.isUrl() ? issuer.issuerUri() : null);
            settings.http().requireSecure(section + ".jwk-set-uri", issuer.jwkSetUri());
            try {
                settings.http()
                        .requireSecure(
                                (i == 0 ? "tokengate.issuer" : section) + ".introspection-uri",
                                issuer.introspectionUri());
            } catch (SettingsException e) {
                throw account.get().ours.located(e);
            }
        }
        account.get().throwDeferred();
        String bundle = settings.http().sslBundle();
        return new TrustSettings(
                List.copyOf(issuers),
                main.audiences(),
                environment.matchesProfiles("local") && settings.local().enabled(),
                bundle == null ? null : NamedBundle.load("tokengate.http.ssl-bundle", bundle, environment));
    }
}
