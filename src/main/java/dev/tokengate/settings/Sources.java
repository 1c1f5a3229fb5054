package dev.tokengate.settings;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.core.env.CommandLinePropertySource;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.PropertySources;

/** Sorts every property of every source: it is a setting, belongs to somebody else, or is an error. */
final class Sources {
    private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{([^${}:]++)");

    final List<Property> all = new ArrayList<>();

    /** Those that are settings, the strongest first. */
    final List<Property> known = new ArrayList<>();

    final List<SettingsException> errors = new ArrayList<>();

    /** Errors under Spring's and Okta's prefixes. In an application, they count only if Tokengate decodes. */
    final List<SettingsException> deferred = new ArrayList<>();

    Sources(PropertySources sources, boolean inServer) {
        sources.forEach(this::collect);
        all.forEach(property -> sort(property, inServer));
        known.sort(Comparator.comparingInt(Property::rank));
    }

    private void collect(PropertySource<?> source) {
        List<String> names = new ArrayList<>();
        if (source instanceof CompositePropertySource composite) {
            composite.getPropertySources().forEach(this::collect);
        } else if (source instanceof EnumerablePropertySource<?> listed) {
            names.addAll(List.of(listed.getPropertyNames()));
        } else if (!ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)
                && !(source instanceof PropertySource.StubPropertySource)) {
            KnownKeys.SECTIONS.forEach(section -> probe(source, section, "", names));
            KnownKeys.ALIASES.keySet().stream().filter(source::containsProperty).forEach(names::add);
        }
        // Each source has two ranks. The second is for its aliases.
        int rank = 2 * all.size();
        names.forEach(name -> all.add(new Property(name, source, rank, "", false)));
    }

    /** A source that cannot list its names, such as a vault, is asked for each setting. */
    private static void probe(PropertySource<?> source, Setting setting, String item, List<String> found) {
        String key = setting.keyIn(item);
        if (setting.isGroup()) {
            setting.parts().forEach(part -> probe(source, part, item, found));
        } else if (source.containsProperty(key)) {
            found.add(key);
        }
        for (int i = 0, before = -1; setting.isList() && before < found.size(); i++) {
            before = found.size();
            probe(source, setting.parts().get(0), key + "[" + i + "]", found);
        }
    }

    private void sort(Property property, boolean inServer) {
        PropertyName name = property.parsedName();
        Setting setting = KnownKeys.ALL.find(name);
        boolean namesFile =
                setting == null && name.variable() && property.name().endsWith(SecretFile.SUFFIX);
        if (namesFile) {
            setting = KnownKeys.ALL.find(name.parent());
        }
        if (setting == null) {
            SettingsException error = UnknownKeys.errorFor(property, inServer);
            if (error != null && !isUsedByAPlaceholder(property)) {
                (inServer || UnknownKeys.isMeantForTokengate(name) ? errors : deferred).add(error);
            }
        } else if (!countsAsUnset(property, namesFile)) {
            known.add(property.at(setting, namesFile));
        }
    }

    /** An empty variable of Okta's counts as unset, and so does the empty one of a pair NAME and NAME_FILE. */
    private static boolean countsAsUnset(Property property, boolean namesFile) {
        if (!property.isVariable() || !property.isBlank()) {
            return false;
        }
        String name = property.name();
        Object twin = property.source()
                .getProperty(namesFile ? name.substring(0, name.lastIndexOf('_')) : name + SecretFile.SUFFIX);
        return name.startsWith("OKTA_") || (twin != null && !twin.toString().isBlank());
    }

    /** A name of the user's own, such as TOKENGATE_ADMINS, takes effect where a value refers to it. */
    private boolean isUsedByAPlaceholder(Property unknown) {
        return all.stream()
                .filter(each -> each.source() instanceof MapPropertySource
                        || each.source() instanceof CommandLinePropertySource)
                .flatMap(each -> PLACEHOLDER.matcher(each.value().toString()).results())
                .anyMatch(used -> PropertyName.plain(used.group(1)).equals(PropertyName.plain(unknown.name())));
    }
}
