package dev.tokengate.settings.reader;

import static java.util.Objects.requireNonNull;

import dev.tokengate.settings.FeatureSettings;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.SecretFile;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.reader.KnownKeys.Place;
import dev.tokengate.settings.reader.KnownKeys.Section;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.DefaultPropertiesPropertySource;
import org.springframework.core.env.CommandLinePropertySource;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;

/** Sorts every property of every source: it is bound to its setting, belongs to somebody else, or fails startup. */
public final class EnvironmentBinder {
    private record Assignment(SourceProperty property, Place place) {}

    private final boolean inServer;
    private final PropertyText texts;
    private final List<SourceProperty> properties = new ArrayList<>();

    /** The strongest first. */
    private final List<Assignment> assignments = new ArrayList<>();

    private final List<SettingsException> unknownKeys = new ArrayList<>();

    /** Errors under Spring's and Okta's prefixes. In an application, they count only if Tokengate decodes. */
    private final List<SettingsException> deferred = new ArrayList<>();

    private @Nullable Settings settings;

    /** Throws nothing: errors are kept until settings are asked for. */
    public EnvironmentBinder(ConfigurableEnvironment environment, boolean inServer) {
        this.inServer = inServer;
        this.texts = new PropertyText(environment);
        environment.getPropertySources().forEach(this::collect);
        properties.forEach(this::assign);
        assignments.sort(Comparator.comparingInt(each -> each.property.rank()));
    }

    public static boolean isSpringsOrOktas(String name) {
        return KnownKeys.isSpringsOrOktas(PropertyName.of(name, true));
    }

    public Settings settings() {
        if (!unknownKeys.isEmpty()) {
            throw unknownKeys.get(0);
        }
        while (settings == null) {
            try {
                settings = bindSettings();
            } catch (SettingsException e) {
                // In an application, an alias with a bad value is left out, and binding starts again.
                if (inServer
                        || !e.isAboutSpringValue()
                        || !assignments.removeIf(each -> each.property.name().equals(e.property()))) {
                    throw e;
                }
                // Before any misspelt key: with a bad value, Boot decodes, and that key is the application's.
                deferred.add(0, e);
            }
        }
        return settings;
    }

    private Settings bindSettings() {
        Map<Class<?>, Object> features = new LinkedHashMap<>();
        for (Section section : KnownKeys.SECTIONS) {
            if (FeatureSettings.class.isAssignableFrom(section.type())) {
                features.put(section.type(), treeOf(section).bindRecord());
            }
        }
        return (Settings) treeOf(KnownKeys.CORE).bindRecord(Collections.unmodifiableMap(features));
    }

    public IssuerSettings mainIssuer() {
        return (IssuerSettings) treeOf(KnownKeys.MAIN_ISSUER).bindRecord();
    }

    public void throwDeferred() {
        if (!deferred.isEmpty()) {
            throw deferred.get(0);
        }
    }

    /** The bound value of a setting under {@code tokengate}. */
    public @Nullable Object valueOf(String key) {
        Place place = placeOf(key);
        Object record = place.isIn(KnownKeys.CORE)
                ? settings()
                : settings().features().get(place.section().type());
        return place.section().schema().valueAt(record, place.path());
    }

    /** The text of each winning property at or below the key, unless it is blank. */
    public List<String> uncheckedValues(String key) {
        return winners(key)
                .map(texts::unchecked)
                .filter(text -> !text.isBlank())
                .toList();
    }

    public boolean isGivenByAlias(String key) {
        return winners(key)
                .anyMatch(winner ->
                        assignments.stream().anyMatch(each -> each.place.alias() && each.property.equals(winner)));
    }

    public @Nullable Path fileOf(String key) {
        return winners(key).findFirst().map(texts::fileOf).orElse(null);
    }

    /** Without aliases, blank values and the server's own defaults. */
    public Set<String> explicitKeys() {
        Set<String> keys = new TreeSet<>();
        for (Assignment each : assignments) {
            if (!each.place.isIn(KnownKeys.MAIN_ISSUER)
                    && !each.place.alias()
                    && !(inServer && DefaultPropertiesPropertySource.hasMatchingName(each.property.source()))
                    && !texts.unchecked(each.property).isBlank()) {
                String key = each.place.section().prefix() + "." + String.join(".", each.place.path());
                keys.add(key.replaceFirst("\\.\\d.*", ""));
            }
        }
        return keys;
    }

    /** Adds where the setting that the error names was given, if it was. */
    public SettingsException withOrigin(SettingsException error) {
        Place place = KnownKeys.placeOf(PropertyName.of(error.setting(), false));
        return place == null ? error : treeOf(place.section()).withOrigin(error);
    }

    public void requireResolvedUnder(String prefix) {
        Set<String> seen = new HashSet<>();
        for (SourceProperty property : properties) {
            if (property.key().after(prefix) != null
                    && seen.add(PropertyName.plain(property.name()))
                    && property.value() instanceof String text) {
                texts.resolved(property, text);
            }
        }
    }

    public void requireNothingUnder(String prefix, String problem, String fix) {
        for (SourceProperty property : properties) {
            property.require(property.key().after(prefix) == null || property.isBlank(), problem, fix);
        }
    }

    private static Place placeOf(String key) {
        return requireNonNull(KnownKeys.placeOf(PropertyName.of(key, false)), key);
    }

    private Stream<SourceProperty> winners(String key) {
        Place place = placeOf(key);
        return treeOf(place.section()).winners(place.path());
    }

    private BindingNode treeOf(Section section) {
        BindingNode root = new BindingNode(section.prefix(), section.schema(), texts);
        for (Assignment each : assignments) {
            if (each.place.isIn(section)) {
                root.add(each.place.path(), each.property);
            }
        }
        return root;
    }

    private void collect(PropertySource<?> source) {
        // Each source has two ranks. The second is for its aliases.
        int rank = 2 * properties.size();
        if (source instanceof CompositePropertySource composite) {
            composite.getPropertySources().forEach(this::collect);
        } else if (source instanceof EnumerablePropertySource<?> listed) {
            for (String name : listed.getPropertyNames()) {
                properties.add(new SourceProperty(name, source, rank, false));
            }
        } else if (!ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)
                && !(source instanceof PropertySource.StubPropertySource)) {
            List<String> found = new ArrayList<>();
            KnownKeys.SECTIONS.forEach(section -> probe(source, section.prefix(), section.schema(), found));
            KnownKeys.ALIASES.keySet().stream().filter(source::containsProperty).forEach(found::add);
            found.forEach(name -> properties.add(new SourceProperty(name, source, rank, false)));
        }
    }

    /** A source that cannot list its names, such as a vault, is asked for each setting. */
    private static void probe(PropertySource<?> source, String key, Schema schema, List<String> found) {
        if (!schema.isRecord() && source.containsProperty(key)) {
            found.add(key);
        }
        schema.members().forEach((name, member) -> probe(source, key + "." + name, member, found));
        for (int i = 0, before = -1; schema.isList() && before < found.size(); i++) {
            before = found.size();
            probe(source, key + "[" + i + "]", schema.at("0"), found);
        }
    }

    private void assign(SourceProperty listed) {
        String name = listed.name();
        Place place = KnownKeys.placeOf(listed.key());
        boolean namesFile = place == null && listed.isVariable() && name.endsWith(SecretFile.SUFFIX);
        if (namesFile) {
            place = KnownKeys.placeOf(PropertyName.of(withoutFileSuffix(name), true));
        }
        if (place == null) {
            SettingsException error = UnknownKeys.errorFor(listed, inServer);
            if (error != null && !isUsedByAPlaceholder(listed)) {
                (inServer || UnknownKeys.isMeantForTokengate(listed) ? unknownKeys : deferred).add(error);
            }
            return;
        }
        SourceProperty property =
                new SourceProperty(name, listed.source(), listed.rank() + (place.alias() ? 1 : 0), namesFile);
        if (!countsAsUnset(property, place)) {
            assignments.add(new Assignment(property, place));
        }
    }

    private static String withoutFileSuffix(String name) {
        return name.substring(0, name.length() - SecretFile.SUFFIX.length());
    }

    /** An empty variable of Okta's counts as unset, and so does the empty one of a pair NAME and NAME_FILE. */
    private static boolean countsAsUnset(SourceProperty property, Place place) {
        if (!property.isVariable() || !property.isBlank()) {
            return false;
        }
        String name = property.name();
        Object twin = property.source()
                .getProperty(property.namesFile() ? withoutFileSuffix(name) : name + SecretFile.SUFFIX);
        return (place.alias() && name.startsWith("OKTA_"))
                || (twin != null && !twin.toString().isBlank());
    }

    /** A name of the user's own, such as TOKENGATE_ADMINS, takes effect where a value refers to it. */
    private boolean isUsedByAPlaceholder(SourceProperty unknown) {
        Pattern placeholder = Pattern.compile("\\$\\{([^${}:]++)");
        return properties.stream()
                .filter(property -> property.source() instanceof MapPropertySource
                        || property.source() instanceof CommandLinePropertySource)
                .flatMap(property ->
                        placeholder.matcher(property.value().toString()).results())
                .anyMatch(
                        reference -> PropertyName.plain(reference.group(1)).equals(PropertyName.plain(unknown.name())));
    }
}
