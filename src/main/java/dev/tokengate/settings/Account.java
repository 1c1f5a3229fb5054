package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.DefaultPropertiesPropertySource;
import org.springframework.core.env.CommandLinePropertySource;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;

/** Accounts for every property of every source: it is filed under its setting, is somebody else's, or stops the start. */
final class Account {

    private static final String REDIS = "spring.data.redis";

    private final boolean inServer;
    private final Values values;
    private final List<Given> properties = new ArrayList<>();
    private final List<Map.Entry<Given, KnownKeys.Place>> filed = new ArrayList<>();
    private final List<SettingsException> unknownKeys = new ArrayList<>();

    /** In an application, these count only if Tokengate decodes. */
    private final List<SettingsException> deferredKeys = new ArrayList<>();

    private final List<SettingsException> deferredValues = new ArrayList<>();
    Node ours;
    final Node mainIssuer;

    Account(ConfigurableEnvironment environment) {

        this.inServer = environment.getPropertySources().contains(SettingsReader.SERVER);
        this.values = new Values(environment);
        environment.getPropertySources().forEach(this::list);
        properties.forEach(this::file);
        filed.sort(Comparator.comparingInt(entry -> entry.getKey().rank()));
        this.ours = tree("tokengate", KnownKeys.OURS, false);
        this.mainIssuer = tree(TrustSettings.MAIN_ISSUER, KnownKeys.ISSUER, true);
    }

    private Node tree(String key, Shape shape, boolean ofIssuer) {
        Node root = new Node(key, shape, values);
        filed.stream()
                .filter(entry -> entry.getValue().ofIssuer() == ofIssuer)
                .forEach(entry -> root.add(entry.getValue().path(), entry.getKey()));
        return root;
    }

    /** In an application, an alias with a bad value is left out, and its error deferred. */
    Settings settings() {
        throwFirst(unknownKeys);
        try {
            return (Settings) requireNonNull(ours.bind());
        } catch (SettingsException e) {
            if (inServer
                    || !e.isAboutSpringValue()
                    || !filed.removeIf(entry -> e.isAboutValueOf(entry.getKey().name()))) {
                throw e;
            }
            deferredValues.add(e);
            ours = tree("tokengate", KnownKeys.OURS, false);
            return settings();
        }
    }

    void throwDeferred() {
        throwFirst(deferredValues);
        throwFirst(deferredKeys);
    }

    private static void throwFirst(List<SettingsException> errors) {
        if (!errors.isEmpty()) {
            throw errors.get(0);
        }
    }

    /** The unchecked text of each winning property that is not blank. */
    List<String> texts(Node root, String member) {
        return root.winners(member)
                .map(values::unchecked)
                .filter(text -> !text.isBlank())
                .toList();
    }

    Set<String> explicitKeys() {
        Set<String> keys = new TreeSet<>();
        filed.forEach(entry -> {
            KnownKeys.Place place = entry.getValue();
            if (!place.ofIssuer()
                    && !place.alias()
                    && !values.unchecked(entry.getKey()).isBlank()) {
                keys.add("tokengate." + String.join(".", place.path()).replaceFirst("\\.\\d.*", ""));
            }
        });
        return keys;
    }

    private void list(PropertySource<?> source) {
        // Two ranks for each source: the second is for aliases.
        int rank = 2 * properties.size();
        if (source instanceof CompositePropertySource composite) {
            composite.getPropertySources().forEach(this::list);
        } else if (source instanceof EnumerablePropertySource<?> listed) {
            Stream.of(listed.getPropertyNames()).forEach(name -> properties.add(new Given(name, source, rank, false)));
        } else if (!ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)
                && !(source instanceof PropertySource.StubPropertySource)) {
            Consumer<String> found = name -> properties.add(new Given(name, source, rank, false));
            ask(source, "tokengate", KnownKeys.OURS, found);
            ask(source, TrustSettings.MAIN_ISSUER, KnownKeys.ISSUER, found);
            KnownKeys.ALIASES.keySet().stream().filter(source::containsProperty).forEach(found);
        }
    }

    /** A source that cannot list its names, as a vault's may not, is asked for each setting. */
    private void ask(PropertySource<?> source, String key, Shape shape, Consumer<String> found) {
        if (!shape.isRecord() && source.containsProperty(key)) {
            found.accept(key);
        }
        shape.members().forEach((name, member) -> ask(source, key + "." + name, member, found));
        for (int i = 0, before = -1; shape.isList() && before < properties.size(); i++) {
            before = properties.size();
            ask(source, key + "[" + i + "]", shape.at("0"), found);
        }
    }

    private void file(Given listed) {
        String name = listed.name();
        KnownKeys.Place place = KnownKeys.placeOf(listed.key());
        boolean namesFile = place == null && listed.isVariable() && name.endsWith(SecretFile.SUFFIX);
        if (namesFile) {
            place = KnownKeys.placeOf(Key.of(name.substring(0, name.length() - SecretFile.SUFFIX.length()), true));
        }
        if (place == null) {
            SettingsException objection = KnownKeys.objectionTo(listed, inServer);
            if (objection != null && !fillsAPlaceholder(listed)) {
                (inServer || KnownKeys.isMeantForTokengate(listed) ? unknownKeys : deferredKeys).add(objection);
            }
            return;
        }
        Given property = new Given(name, listed.source(), listed.rank() + (place.alias() ? 1 : 0), namesFile);
        if (!isUnset(property, place)) {
            filed.add(Map.entry(property, place));
        }
    }

    /** An empty variable of Okta's counts as unset, and so does the empty one of a pair NAME and NAME_FILE. */
    private static boolean isUnset(Given property, KnownKeys.Place place) {
        if (!property.isVariable() || !property.isBlank()) {
            return false;
        }
        String name = property.name();
        Object twin = property.source()
                .getProperty(
                        property.namesFile() ? name.substring(0, name.lastIndexOf('_')) : name + SecretFile.SUFFIX);
        return (place.alias() && name.startsWith("OKTA_"))
                || (twin != null && !twin.toString().isBlank());
    }

    /** A name of the user's own, such as TOKENGATE_ADMINS, takes effect where a value refers to it. */
    private boolean fillsAPlaceholder(Given stranger) {
        Pattern placeholder = Pattern.compile("\\$\\{([^${}:]++)");
        return properties.stream()
                .filter(property -> property.source() instanceof MapPropertySource
                        || property.source() instanceof CommandLinePropertySource)
                .flatMap(property ->
                        placeholder.matcher(property.value().toString()).results())
                .anyMatch(reference -> Key.plain(reference.group(1)).equals(Key.plain(stranger.name())));
    }

    /** By default each node of a fleet would keep a list of its own. An application has other uses for Redis. */
    void requireStoreChosenBesideRedis() {
        boolean chosen = properties.stream()
                .anyMatch(property -> property.key().after("tokengate.revocation.store") != null
                        && !DefaultPropertiesPropertySource.hasMatchingName(property.source()));
        for (Given property : properties) {
            if (inServer && !chosen && property.key().after(REDIS) != null && !property.isBlank()) {
                throw property.refused(
                        "has no effect while the store is the embedded one",
                        "Set tokengate.revocation.store to redis, or to embedded if you mean that.");
            }
        }
    }

    /** Spring binds these, and would take an unset placeholder for the password. */
    void requireRedisResolved() {
        Set<String> seen = new HashSet<>();
        for (Given property : properties) {
            if (property.key().after(REDIS) != null
                    && seen.add(Key.plain(property.name()))
                    && property.value() instanceof String text) {
                values.resolved(property, text);
            }
        }
    }
}
