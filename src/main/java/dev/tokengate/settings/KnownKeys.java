package dev.tokengate.settings;

import dev.tokengate.text.Printable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Name;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Refuses a misspelt key, which would otherwise leave a protection silently at its default. */
public final class KnownKeys {
    private static final Pattern INDEX = Pattern.compile("\\[\\d+]|[._]\\d+(?=[._]|$)");

    private static final Pattern RULE_MEMBER = Pattern.compile("tokengate\\.routes\\W+\\d+\\W+\\w.*");

    private static final Pattern LIST_ITEM_VARIABLE = Pattern.compile("(?i)TOKENGATE_(ROUTES|EXTRA_?ISSUERS)_\\d+_.*");

    private final String section;
    private final List<String> values = new ArrayList<>();
    private final List<String> groups = new ArrayList<>();

    /** @param others keys of the section that someone else reads */
    KnownKeys(String section, Class<?> record, String... others) {
        this.section = section;
        Stream.of(others).forEach(key -> values.add(section + "." + key));
        collect(section, record);
    }

    private void collect(String key, Type type) {
        Type item = type instanceof ParameterizedType list ? list.getActualTypeArguments()[0] : type;
        if (item instanceof Class<?> record && record.isRecord()) {
            groups.add(key);
            for (Field field : record.getDeclaredFields()) {
                Name renamed = field.getAnnotation(Name.class);
                String name = renamed != null
                        ? renamed.value()
                        : field.getName().replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT);
                if (!Modifier.isStatic(field.getModifiers())) {
                    collect(key + "." + name, field.getGenericType());
                }
            }
        } else {
            values.add(key);
        }
    }

    void refuseOthersIn(ConfigurableEnvironment environment) {
        for (PropertySource<?> source : environment.getPropertySources()) {
            // Kubernetes and Docker add variables of their own, such as TOKENGATE_SERVICE_HOST, but no list items.
            boolean realEnvironment =
                    source.getName().equals(StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME);
            if (source instanceof EnumerablePropertySource<?> listed) {
                for (String key : listed.getPropertyNames()) {
                    if (!realEnvironment || LIST_ITEM_VARIABLE.matcher(key).matches()) {
                        check(key, listed);
                    }
                }
            }
        }
    }

    private void check(String key, PropertySource<?> source) {
        boolean variable = source instanceof SystemEnvironmentPropertySource;
        String dotted = (variable ? key.replace('_', '.') : key).toLowerCase(Locale.ROOT);
        String path = plain(dotted, false);
        boolean misspeltSection = !variable && isSlipFor(path.replaceFirst("\\..*", ""), section);
        if (!path.startsWith(section + ".") && !misspeltSection) {
            return;
        }
        String given = plain(key, variable);
        Predicate<String> same = known -> plain(known, variable).equals(given);
        Object value = source.getProperty(key);
        boolean empty = value == null || value.toString().isEmpty();
        if (empty && RULE_MEMBER.matcher(dotted).matches() && values.stream().anyMatch(same)) {
            // An empty list of scopes would read as "any token", which is the opposite of what a slip should do.
            throw new SettingsException(Printable.escape(key), "is empty", "Give it a value, or remove it.");
        }
        if (values.stream().anyMatch(same) || (empty && groups.stream().anyMatch(same))) {
            return;
        }
        String nearest =
                Collections.min(values, Comparator.comparingInt(known -> distance(plain(known, variable), given)));
        String spelt = variable ? nearest.replaceAll("[.-]", "_").toUpperCase(Locale.ROOT) : nearest;
        spelt = spelt.replaceFirst("(routes|extra-issuers)\\.", "$1[n].")
                .replaceFirst("(ROUTES|EXTRA_ISSUERS)_", "$1_n_");
        throw new SettingsException(
                Printable.escape(key),
                "is not a setting",
                "Correct or remove it. The nearest one is " + spelt + "; see docs/settings.md.");
    }

    /** Drops what Spring's relaxed binding ignores. In a variable's name, dots and dashes look alike. */
    private static String plain(String key, boolean variable) {
        return INDEX.matcher(key)
                .replaceAll("")
                .replaceAll(variable ? "[-_.]" : "[-_]", "")
                .toLowerCase(Locale.ROOT);
    }

    /** Not the name, but too close to it to mean anything else. */
    public static boolean isSlipFor(String given, String name) {
        return !given.equals(name) && distance(given, name) <= 2;
    }

    private static int distance(String a, String b) {
        int[] row = IntStream.rangeClosed(0, b.length()).toArray();
        for (int i = 1; i <= a.length(); i++) {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= b.length(); j++) {
                int replaced = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[b.length()];
    }
}
