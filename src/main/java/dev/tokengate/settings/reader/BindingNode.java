package dev.tokengate.settings.reader;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import dev.tokengate.settings.SettingsException;
import dev.tokengate.text.Invisible;
import dev.tokengate.text.Printable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanInstantiationException;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.core.ResolvableType;
import org.springframework.core.convert.ConversionException;
import org.springframework.core.convert.TypeDescriptor;
import org.springframework.util.ClassUtils;
import org.springframework.util.unit.DataSize;

/** What all the sources say at one key and below it, and its binding to a record. Each property is visited once. */
final class BindingNode {
    /** The endings of keys that hold a secret or a file's path. Those may have any character. */
    private static final Pattern NEVER_COMPARED =
            Pattern.compile("\\b(secret|proxy|file|dir|location|locations\\[\\d+])$");

    private final String key;
    private final Schema schema;
    private final PropertyText texts;
    private final List<SourceProperty> given = new ArrayList<>();
    private final Map<String, BindingNode> children = new LinkedHashMap<>();

    /** The winner among the properties here and below. */
    private @Nullable SourceProperty strongest;

    BindingNode(String key, Schema schema, PropertyText texts) {
        this.key = key;
        this.schema = schema;
        this.texts = texts;
    }

    /** Sources come strongest first. A list is taken whole from the first that has any of it, as in Spring. */
    void add(List<String> path, SourceProperty property) {
        strongest = requireNonNullElse(strongest, property);
        if (!schema.isRecord() && property.rank() > strongest.rank()) {
            return;
        }
        if (path.isEmpty()) {
            given.add(property);
        } else {
            children.computeIfAbsent(path.get(0), this::child).add(path.subList(1, path.size()), property);
        }
    }

    /** The properties that win at the path and below it. */
    Stream<SourceProperty> winners(List<String> path) {
        if (!path.isEmpty()) {
            return Stream.ofNullable(children.get(path.get(0)))
                    .flatMap(child -> child.winners(path.subList(1, path.size())));
        }
        return Stream.concat(given.stream().limit(1), children.values().stream().flatMap(child -> child.winners(path)));
    }

    private BindingNode child(String step) {
        return new BindingNode(schema.isRecord() ? key + "." + step : key + "[" + step + "]", schema.at(step), texts);
    }

    @Nullable
    Object bind() {
        if (schema.isRecord()) {
            return strongest == null && schema.defaults() == null ? null : bindRecord();
        }
        SourceProperty winner = winner();
        String text = winner == null ? "" : text(winner);
        if (winner != null && text.isEmpty() && !mayBeEmpty()) {
            throw winner.badValue(
                    "is empty",
                    "Give it a value, or remove it." + (schema.isValue() ? "" : " For none at all, write []."));
        }
        if (winner != null && !children.isEmpty()) {
            throw winner.badValue("is given both whole and item by item", "Keep one of the two forms.");
        }
        if (winner == null || text.isEmpty()) {
            return children.isEmpty() ? byDefault() : list();
        }
        if (!mayBeEmpty()) {
            texts.requireNoEmptyPart(winner);
        }
        if (schema.isValue()) {
            return converted(winner, text);
        }
        if (text.equals(PropertyText.NO_ITEMS)) {
            return List.of();
        }
        return split(winner, text);
    }

    private boolean mayBeEmpty() {
        return schema.mayBeEmpty() && !key.contains("[");
    }

    private String text(SourceProperty property) {
        return texts.of(property, schema.type() == String.class || schema.isList());
    }

    private @Nullable SourceProperty winner() {
        for (SourceProperty other : given.subList(Math.min(1, given.size()), given.size())) {
            if (!text(other).equals(text(given.get(0)))) {
                throw other.badValue(
                        "sets the same as " + Printable.escape(given.get(0).name()), "Keep the one that you mean.");
            }
        }
        return given.isEmpty() ? null : given.get(0);
    }

    /** A heading with every line under it commented out is harmless. An empty item of a list is an error. */
    private void requireNoValue(SourceProperty property) {
        if (key.endsWith("]")
                || !(property.isBlank() || (property.value() instanceof Map<?, ?> map && map.isEmpty()))) {
            throw property.badValue(
                    "is a group of settings, and takes no value of its own",
                    "Write these under it: "
                            + String.join(", ", schema.members().keySet()) + ".");
        }
    }

    /** @param extra arguments of the constructor after its settings */
    Object bindRecord(Object... extra) {
        given.forEach(this::requireNoValue);
        Stream<Object> members = schema.members().keySet().stream()
                .map(name -> requireNonNullElseGet(children.get(name), () -> child(name))
                        .bind());
        Object[] arguments = Stream.concat(members, Stream.of(extra)).toArray();
        try {
            return BeanUtils.instantiateClass(Schema.constructorOf(schema.type()), arguments);
        } catch (BeanInstantiationException e) {
            SettingsException error = SettingsException.within(e);
            throw error == null ? e : withOrigin(error.under(key));
        }
    }

    /** Adds where the setting that the error names was given, if it was. */
    SettingsException withOrigin(SettingsException error) {
        BindingNode node = this;
        for (String step :
                PropertyName.of(error.setting().substring(key.length()), false).steps()) {
            BindingNode below = node.children.get(step);
            if (below == null && !node.key.contains("[")) {
                return error;
            }
            node = requireNonNullElse(below, node);
        }
        SourceProperty property = node.strongest;
        if (property == null) {
            return error;
        }
        boolean sameName = property.name().startsWith(node.key) || (!property.isVariable() && node.key.contains("["));
        return error.from(
                (sameName ? "" : Printable.escape(property.name()) + " in ") + property.origin(), property.name());
    }

    private List<Object> list() {
        List<Object> items = new ArrayList<>();
        for (int i = 0; i < children.size(); i++) {
            BindingNode item = children.get(Integer.toString(i));
            if (item == null) {
                int missing = i;
                BindingNode stray = children.entrySet().stream()
                        .filter(child -> Integer.parseInt(child.getKey()) > missing)
                        .findFirst()
                        .orElseThrow()
                        .getValue();
                throw requireNonNull(stray.strongest)
                        .badValue(
                                "leaves a gap in the numbering of " + key + ", which has no item " + i,
                                "Number the items 0, 1, 2 and so on. A list comes whole from one source.");
            }
            items.add(requireNonNull(item.bind()));
        }
        return List.copyOf(items);
    }

    private List<Object> split(SourceProperty property, String text) {
        BindingNode item = child("0");
        if (!item.schema.isValue()) {
            throw property.badValue("takes items, and not one value", "Write it as docs/settings.md shows.");
        }
        List<String> items = Stream.of(text.split(",", -1)).map(String::strip).toList();
        if (!mayBeEmpty() && (text.contains("\n") || text.startsWith("[") || items.contains(""))) {
            throw property.badValue(
                    "has an empty item, a line break or brackets", "Write the items on one line, like a,b.");
        }
        return items.stream()
                .filter(one -> !one.isEmpty())
                .map(one -> item.converted(property, one))
                .toList();
    }

    private @Nullable Object byDefault() {
        List<String> defaults = schema.defaults();
        if (defaults == null) {
            return null;
        }
        if (schema.isValue()) {
            return defaults.isEmpty() ? null : convert(defaults.get(0));
        }
        return defaults.stream().map(text -> child("0").convert(text)).toList();
    }

    private Object converted(SourceProperty property, String text) {
        if (text.equals(PropertyText.NO_ITEMS)) {
            throw property.badValue("takes one value, and not a list", "Give it a value, or remove it.");
        }
        if (schema.type() == String.class && !NEVER_COMPARED.matcher(key).find()) {
            requireVisible(property, text);
        }
        try {
            return convert(text);
        } catch (ConversionException e) {
            requireVisible(property, text);
            throw property.badValue("has a value that cannot be read", "Give " + expected(schema.type()) + ".");
        }
    }

    /** A path or a name with such a character matches nothing, and a later, laxer rule would then decide. */
    private static void requireVisible(SourceProperty property, String text) {
        String invisible = Invisible.firstIn(text);
        if (invisible != null) {
            throw property.badValue(
                    "holds the invisible character " + invisible, "Type the value again, without pasting it.");
        }
    }

    private Object convert(String text) {
        if (schema.type() == String.class) {
            return text;
        }
        TypeDescriptor target = new TypeDescriptor(
                ResolvableType.forClass(schema.type()),
                null,
                requireNonNull(schema.parameter()).getParameterAnnotations());
        return requireNonNull(ApplicationConversionService.getSharedInstance().convert(text, target));
    }

    private static String expected(Class<?> type) {
        if (type.isEnum()) {
            return "one of " + Arrays.toString(type.getEnumConstants()).toLowerCase(Locale.ROOT);
        }
        return Map.<Class<?>, String>of(
                        Duration.class, "a duration such as 30s, 5m or 24h",
                        DataSize.class, "a size such as 64MB",
                        Boolean.class, "true or false",
                        Integer.class, "a whole number")
                .getOrDefault(ClassUtils.resolvePrimitiveIfNecessary(type), "the form that docs/settings.md shows");
    }
}
