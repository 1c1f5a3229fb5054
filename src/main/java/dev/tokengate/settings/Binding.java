package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.tokengate.text.Invisible;
import dev.tokengate.text.Printable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanInstantiationException;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.core.convert.ConversionException;
import org.springframework.util.unit.DataSize;

/** Chooses the properties that win, and makes records of them. */
final class Binding {
    private static final Pattern INDEX = Pattern.compile("\\[(\\d+)]");

    /** The endings of keys that hold a secret or a file's path. Those may have any character. */
    private static final Pattern NEVER_COMPARED =
            Pattern.compile("\\b(secret|proxy|file|dir|location|locations\\[n])$");

    private static final Map<Class<?>, String> EXPECTED = Map.of(
            Duration.class, "a duration such as 30s, 5m or 24h",
            DataSize.class, "a size such as 64MB",
            Boolean.class, "true or false",
            Integer.class, "a whole number");

    private final PropertyText texts;
    private final List<Property> winners = new ArrayList<>();
    private final Map<String, List<Property>> byKey = new HashMap<>();

    /** For each list that is given item by item, the first property of each item. */
    private final Map<String, SortedMap<Integer, Property>> items = new HashMap<>();

    /** What each setting was bound to, by its key. */
    final Map<String, @Nullable Object> values = new HashMap<>();

    /** A list is taken whole from the strongest source that has any of it, as in Spring. */
    Binding(List<Property> strongestFirst, PropertyText texts) {
        this.texts = texts;
        Map<String, Integer> ranks = new HashMap<>();
        for (Property property : strongestFirst) {
            String key = property.key();
            if (ranks.computeIfAbsent(property.outerKey(), first -> property.rank()) == property.rank()) {
                winners.add(property);
                byKey.computeIfAbsent(key, first -> new ArrayList<>()).add(property);
                for (Matcher index = INDEX.matcher(key); index.find(); ) {
                    items.computeIfAbsent(key.substring(0, index.start()), first -> new TreeMap<>())
                            .putIfAbsent(Integer.valueOf(index.group(1)), property);
                }
            }
        }
    }

    /** The properties that win at the key and below it. */
    Stream<Property> winners(String key) {
        return winners.stream()
                .filter(each ->
                        (each.key() + ".").startsWith(key + ".") || each.key().startsWith(key + "["));
    }

    /** Adds where the setting that the error names was given or, if it is missing from a list's item, that item. */
    SettingsException withOrigin(SettingsException error) {
        String key = error.setting();
        Property given = Stream.concat(winners(key), winners(key.substring(0, key.lastIndexOf(']') + 1)))
                .findFirst()
                .orElse(null);
        if (given == null) {
            return error;
        }
        String otherName = given.name().startsWith(given.outerKey()) ? "" : Printable.escape(given.name()) + " in ";
        return error.from(otherName + given.origin(), given.name());
    }

    /**
     * @param item as {@link Setting#keyIn} takes it
     * @param extra arguments of the record's constructor after its settings
     */
    Object group(Setting group, String item, Object... extra) {
        String key = group.keyIn(item);
        // A heading with every line under it commented out is harmless. An empty item of a list is an error.
        for (Property heading : byKey.getOrDefault(key, List.of())) {
            String names = group.parts().stream().map(Setting::name).collect(joining(", "));
            heading.require(
                    heading.isBlank() && !key.endsWith("]"),
                    "is a group of settings, and takes no value of its own",
                    "Write these under it: " + names + ".");
        }
        List<@Nullable Object> arguments = new ArrayList<>();
        for (Setting part : group.parts()) {
            Object value = bind(part, item);
            values.put(part.key(), value);
            arguments.add(value);
        }
        arguments.addAll(List.of(extra));
        try {
            return BeanUtils.instantiateClass(
                    BeanUtils.getResolvableConstructor(group.type().getType()), arguments.toArray());
        } catch (BeanInstantiationException e) {
            throw e.getCause() instanceof SettingsException error ? withOrigin(error.under(key)) : e;
        }
    }

    @Nullable
    Object bind(Setting setting, String item) {
        if (setting.isGroup()) {
            return group(setting, item);
        }
        String key = setting.keyIn(item);
        List<Property> given = byKey.get(key);
        if (given == null) {
            return items.containsKey(key) ? list(setting.parts().get(0), key) : byDefault(setting);
        }
        Property winner = given.get(0);
        boolean asWritten = setting.isList() || setting.type().getType() == String.class;
        String text = texts.of(winner, asWritten);
        for (Property other : given.subList(1, given.size())) {
            other.require(
                    texts.of(other, asWritten).equals(text),
                    "sets the same as " + Printable.escape(winner.name()),
                    "Keep the one that you mean.");
        }
        boolean mayBeEmpty = item.isEmpty() && setting.annotation(MayBeEmpty.class) != null;
        if (!mayBeEmpty) {
            winner.require(
                    !text.isEmpty(),
                    "is empty",
                    "Give it a value, or remove it." + (setting.isList() ? " For none at all, write []." : ""));
            texts.requireNoEmptyPart(winner);
        }
        winner.require(!items.containsKey(key), "is given both whole and item by item", "Keep one of the two forms.");
        if (text.isEmpty()) {
            return byDefault(setting);
        }
        return setting.isList()
                ? split(setting.parts().get(0), winner, text, mayBeEmpty)
                : value(setting, winner, text);
    }

    private List<Object> list(Setting item, String key) {
        List<Object> list = new ArrayList<>();
        requireNonNull(items.get(key)).forEach((index, first) -> {
            first.require(
                    index == list.size(),
                    "leaves a gap in the numbering of " + key + ", which has no item " + list.size(),
                    "Number the items 0, 1, 2 and so on. A list comes whole from one source.");
            list.add(requireNonNull(bind(item, key + "[" + index + "]")));
        });
        return List.copyOf(list);
    }

    private static List<Object> split(Setting item, Property property, String text, boolean mayBeEmpty) {
        if (text.equals(PropertyText.NO_ITEMS)) {
            return List.of();
        }
        property.require(item.isValue(), "takes items, and not one value", "Write it as docs/settings.md shows.");
        List<String> texts = Stream.of(text.split(",", -1)).map(String::strip).toList();
        property.require(
                mayBeEmpty || !(text.contains("\n") || text.startsWith("[") || texts.contains("")),
                "has an empty item, a line break or brackets",
                "Write the items on one line, like a,b.");
        return texts.stream()
                .filter(one -> !one.isEmpty())
                .map(one -> value(item, property, one))
                .toList();
    }

    private static Object value(Setting setting, Property property, String text) {
        property.require(
                !text.equals(PropertyText.NO_ITEMS),
                "takes one value, and not a list",
                "Give it a value, or remove it.");
        // A path or a name with such a character matches nothing, and a later, laxer rule would then decide.
        String invisible = Invisible.firstIn(text);
        if (invisible != null && !NEVER_COMPARED.matcher(setting.key()).find()) {
            throw property.badValue(
                    "holds the invisible character " + invisible, "Type the value again, without pasting it.");
        }
        try {
            return convert(setting, text);
        } catch (ConversionException e) {
            Class<?> type = setting.type().getObjectType();
            String choices =
                    "one of " + Arrays.toString(type.getEnumConstants()).toLowerCase(Locale.ROOT);
            throw property.badValue(
                    "has a value that cannot be read", "Give " + EXPECTED.getOrDefault(type, choices) + ".");
        }
    }

    private static @Nullable Object byDefault(Setting setting) {
        DefaultValue declared = setting.annotation(DefaultValue.class);
        if (declared == null) {
            return null;
        }
        return setting.isList() ? List.of(declared.value()) : convert(setting, declared.value()[0]);
    }

    private static Object convert(Setting setting, String text) {
        return requireNonNull(ApplicationConversionService.getSharedInstance().convert(text, setting.type()));
    }
}
