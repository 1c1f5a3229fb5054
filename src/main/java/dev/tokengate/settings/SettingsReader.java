package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toCollection;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.env.DefaultPropertiesPropertySource;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.core.ResolvableType;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.FileSystemResource;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;

/** Turns an environment into validated settings, or into one {@link SettingsException}. */
public final class SettingsReader {
    /** The name of a property source that only the server's environment has. */
    public static final String SERVER = "tokengate server";

    /** The name of the source that holds .env. Its ending is what makes Spring map A_B_C to a.b.c. */
    public static final String DOT_ENV = "dotenv-" + StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;

    private static final String BEAN = "tokengateSettings";
    private static final String ISSUER_URI = KnownKeys.JWT + ".issuer-uri";

    private final ConfigurableEnvironment environment;
    private final PropertyText texts;
    private final Sources sources;
    private final @Nullable ClassLoader classLoader;
    private Binding binding;
    private @Nullable Settings bound;

    /** Throws nothing: errors are kept until settings are asked for. */
    public SettingsReader(ConfigurableEnvironment environment) {
        this(environment, null);
    }

    private SettingsReader(ConfigurableEnvironment environment, @Nullable ClassLoader classLoader) {
        this.environment = environment;
        this.classLoader = classLoader;
        this.texts = new PropertyText(environment);
        this.sources = new Sources(environment.getPropertySources(), isServer());
        this.binding = new Binding(sources.known, texts);
    }

    /** Makes the settings and their reader beans, at the first call: conditions need them before any bean exists. */
    public static SettingsReader of(ConfigurableListableBeanFactory beans, Environment environment) {
        if (!beans.containsSingleton(BEAN)) {
            SettingsReader reader =
                    new SettingsReader((ConfigurableEnvironment) environment, beans.getBeanClassLoader());
            beans.registerSingleton(BEAN, reader.settings());
            beans.registerSingleton(SettingsReader.class.getName(), reader);
        }
        return beans.getBean(SettingsReader.class.getName(), SettingsReader.class);
    }

    public static Settings settingsOf(ConfigurableListableBeanFactory beans, Environment environment) {
        of(beans, environment);
        return beans.getBean(BEAN, Settings.class);
    }

    /** The items of a YAML file whose one top key holds a list. An empty file is an error; no items are written []. */
    public static <T> List<T> listIn(Path file, String key, Class<T> item, ConfigurableEnvironment environment) {
        String name = file.toString();
        require(Files.isRegularFile(file), name, "does not exist, or is not a file", "Correct the path.");
        List<PropertySource<?>> documents = new StrictYaml().load(name, new FileSystemResource(file));
        require(
                documents.size() == 1,
                name,
                "is empty, or holds several documents",
                "Give it the one top key " + key + ".");
        Setting list = Setting.of(key, ResolvableType.forClassWithGenerics(List.class, item));
        KnownKeys keys = new KnownKeys(List.of(list), Map.of());
        List<Property> given = new ArrayList<>();
        for (String each : ((EnumerablePropertySource<?>) documents.get(0)).getPropertyNames()) {
            Property property = new Property(each, documents.get(0), 0, "", false);
            Setting setting = keys.find(property.parsedName());
            if (setting == null) {
                throw UnknownKeys.error(property, property.parsedName(), keys);
            }
            given.add(property.at(setting, false));
        }
        Object items = new Binding(given, new PropertyText(environment)).bind(list, "");
        return ((List<?>) requireNonNull(items)).stream().map(item::cast).toList();
    }

    /** In an application, errors under Spring's and Okta's prefixes are left to {@link #trust}. */
    public Settings settings() {
        Settings settings = bound();
        try {
            if (settings.introspection().mode() != IntrospectionSettings.Mode.OFF) {
                settings.requireClient();
            }
            settings.features().values().forEach(feature -> feature.validate(settings, this));
        } catch (SettingsException e) {
            throw binding.withOrigin(e);
        }
        return settings;
    }

    private Settings bound() {
        if (!sources.errors.isEmpty()) {
            throw sources.errors.get(0);
        }
        while (bound == null) {
            try {
                Map<Class<?>, Object> features = new LinkedHashMap<>();
                KnownKeys.FEATURES.forEach(each -> features.put(each.type().getType(), binding.group(each, "")));
                bound = (Settings) binding.group(KnownKeys.CORE, "", Collections.unmodifiableMap(features));
            } catch (SettingsException e) {
                // In an application, an alias with a bad value is left out, and binding starts again.
                if (isServer()
                        || !e.isAboutSpringValue()
                        || !sources.known.removeIf(each -> each.name().equals(e.property()))) {
                    throw e;
                }
                binding = new Binding(sources.known, texts);
                // Before any misspelt key: with a bad value, Boot decodes, and that key is the application's.
                sources.deferred.add(0, e);
            }
        }
        return bound;
    }

    /** Whom our own decoder trusts. Call it only when Tokengate decodes. */
    public TrustSettings trust(Settings settings) {
        IssuerSettings main = (IssuerSettings) binding.group(KnownKeys.MAIN_ISSUER, "");
        if (main.issuerUri().isEmpty() && !settings.extraIssuers().stream().allMatch(IssuerSettings::isTemplate)) {
            // Boot could not decode for the extra issuers, so this is not about a value of Spring's.
            throw TrustSettings.noIssuer().from("", null);
        }
        if (main.issuerUri().isEmpty() && !main.findsKeysByDiscovery()) {
            throw TrustSettings.noIssuer();
        }
        List<IssuerSettings> issuers;
        try {
            issuers = TrustSettings.issuersOf(main, settings);
        } catch (SettingsException e) {
            throw binding.withOrigin(e);
        }
        if (!sources.deferred.isEmpty()) {
            throw sources.deferred.get(0);
        }
        boolean local = environment.matchesProfiles("local") && settings.local().enabled();
        return new TrustSettings(issuers, main.audiences(), local, sslBundle(settings));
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
        return Stream.concat(given(ISSUER_URI), given("tokengate.extra-issuers"))
                .findAny()
                .isPresent();
    }

    /** Whether the main issuer was given as {@code okta.oauth2.issuer}. */
    public boolean namesOktaIssuer() {
        return given(ISSUER_URI).anyMatch(Property::isAlias);
    }

    /** The main issuer's audiences if the user set any, without the default. */
    public List<String> audiences() {
        return given(KnownKeys.JWT + ".audiences")
                .flatMap(each -> Stream.of(texts.unchecked(each).split(",")))
                .map(String::strip)
                .filter(audience -> !audience.isEmpty())
                .distinct()
                .toList();
    }

    /** The settings that the user gave a value under the prefix {@code tokengate}. A list appears once, with no index. */
    public Set<String> explicitKeys() {
        return given(KnownKeys.TOKENGATE)
                .filter(each -> !each.isAlias()
                        && !(isServer() && DefaultPropertiesPropertySource.hasMatchingName(each.source())))
                .map(Property::outerKey)
                .collect(toCollection(TreeSet::new));
    }

    private Stream<Property> given(String key) {
        return binding.winners(key).filter(each -> !texts.unchecked(each).isBlank());
    }

    /**
     * @param condition a setting's full name, met by any value except false and the empty list; or {@code name=a|b},
     *     met by those values
     */
    public boolean isSet(String condition) {
        String[] parts = condition.split("=", 2);
        bound();
        Assert.isTrue(binding.values.containsKey(parts[0]), () -> parts[0] + " is not a setting");
        Object value = binding.values.get(parts[0]);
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

    /** Asks the application's class loader, which need not be the thread's. */
    public boolean hasClass(String name) {
        return ClassUtils.isPresent(name, classLoader);
    }

    /** The file that a setting's value was read from, by a {@code _FILE} variable or a config tree. */
    public @Nullable Path fileOf(String key) {
        return binding.winners(key).findFirst().map(texts::fileOf).orElse(null);
    }

    /** For keys that Spring binds. It would take an unset <code>${NAME}</code> for the value, even for a password. */
    public void requireResolvedUnder(String prefix) {
        Set<String> seen = new HashSet<>();
        for (Property each : sources.all) {
            if (each.parsedName().isUnder(prefix)
                    && seen.add(PropertyName.plain(each.name()))
                    && each.value() instanceof String text) {
                texts.resolved(each, text);
            }
        }
    }

    /** For keys of Spring's that would have no effect. */
    public void requireNothingUnder(String prefix, String problem, String fix) {
        sources.all.forEach(each -> each.require(!each.parsedName().isUnder(prefix) || each.isBlank(), problem, fix));
    }
}
