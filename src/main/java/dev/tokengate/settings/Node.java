package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import dev.tokengate.text.Printable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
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
final class Node {
    /**
     * Left empty, these have their default, and no more gets in. Every other setting counts as one that narrows access,
     * so a new one is safe without a thought.
     */
    static final Set<String> MAY_BE_EMPTY = Set.of(
            TrustSettings.MAIN_ISSUER + ".issuer-uri",
            "tokengate.extra-issuers",
            "tokengate.routes",
            "tokengate.client.id",
            "tokengate.client.secret",
            "tokengate.local.secret",
            "tokengate.cors.allowed-origins",
            "tokengate.cache.max-size",
            "tokengate.introspection.calls-per-minute",
            "tokengate.http.timeout",
            "tokengate.http.proxy",
            "tokengate.http.https-proxy",
            "tokengate.http.no-proxy");

    private final String key;
    private final Shape shape;
    private final Values values;
    private final List<Given> given = new ArrayList<>();
    private final Map<String, Node> children = new LinkedHashMap<>();

    /** The winner among the properties here and below. */
    private @Nullable Given strongest;

    Node(String key, Shape shape, Values values) {
        this.key = key;
        this.shape = shape;
        this.values = values;
    }

    /** Sources come strongest first. A list is taken whole from the first that has any of it, as in Spring. */
    void add(List<String> path, Given property) {
        strongest = requireNonNullElse(strongest, property);
        if (!shape.isRecord() && property.rank() > strongest.rank()) {
            return;
        }
        if (path.isEmpty()) {
            given.add(property);
        } else {
            children.computeIfAbsent(path.get(0), this::child).add(path.subList(1, path.size()), property);
        }
    }

    /** The winning values of one setting as they were given, unchecked. */
    Stream<Given> winners(String member) {
        return Stream.ofNullable(children.get(member)).flatMap(Node::winners);
    }

    private Stream<Given> winners() {
        return Stream.concat(given.stream().limit(1), children.values().stream().flatMap(Node::winners));
    }

    private Node child(String step) {
        return new Node(shape.isRecord() ? key + "." + step : key + "[" + step + "]", shape.at(step), values);
    }

    @Nullable
    Object bind() {
        if (shape.isRecord()) {
            given.forEach(this::requireNoValue);
            return record();
        }
        Given winner = winner();
        String text = winner == null ? "" : text(winner);
        if (winner != null && text.isEmpty() && !MAY_BE_EMPTY.contains(key)) {
            throw winner.refused(
                    "is empty",
                    "Give it a value, or remove it." + (shape.isValue() ? "" : " For none at all, write []."));
        }
        if (winner != null && !children.isEmpty()) {
            throw winner.refused("is given both whole and item by item", "Keep one of the two forms.");
        }
        if (winner == null || text.isEmpty()) {
            return children.isEmpty() ? byDefault() : list();
        }
        if (!MAY_BE_EMPTY.contains(key)) {
            values.requireNoEmptyPart(winner);
        }
        if (shape.isValue()) {
            return converted(winner, text);
        }
        if (text.equals(Values.NO_ITEMS)) {
            return List.of();
        }
        return split(winner, text);
    }

    private String text(Given property) {
        return values.of(property, shape.type() == String.class || shape.isList());
    }

    private @Nullable Given winner() {
        for (Given other : given.subList(Math.min(1, given.size()), given.size())) {
            if (!text(other).equals(text(given.get(0)))) {
                throw other.refused(
                        "sets the same as " + Printable.escape(given.get(0).name()), "Keep the one that you mean.");
            }
        }
        return given.isEmpty() ? null : given.get(0);
    }

    /** A heading with every line under it commented out is no slip. An empty item of a list is. */
    private void requireNoValue(Given property) {
        if (key.endsWith("]")
                || !(property.isBlank() || (property.value() instanceof Map<?, ?> map && map.isEmpty()))) {
            throw property.refused(
                    "is a group of settings, and takes no value of its own",
                    "Write these under it: " + String.join(", ", shape.members().keySet()) + ".");
        }
    }

    private @Nullable Object record() {
        if (strongest == null && shape.parameter() != null && shape.defaults() == null) {
            return null;
        }
        Object[] members = shape.members().keySet().stream()
                .map(name -> requireNonNullElseGet(children.get(name), () -> child(name))
                        .bind())
                .toArray();
        try {
            return BeanUtils.instantiateClass(Shape.constructorOf(shape.type()), members);
        } catch (BeanInstantiationException e) {
            SettingsException refused = SettingsException.within(e);
            throw refused == null ? e : located(refused.under(key));
        }
    }

    /** Adds where the setting that the refusal names was given, if it was. */
    SettingsException located(SettingsException refused) {
        Node node = this;
        for (String step :
                Key.of(refused.setting().substring(key.length()), false).steps()) {
            Node below = node.children.get(step);
            if (below == null && !node.key.contains("[")) {
                return refused;
            }
            node = requireNonNullElse(below, node);
        }
        Given property = node.strongest;
        if (property == null) {
            return refused;
        }
        boolean sameName = property.name().startsWith(node.key) || (!property.isVariable() && node.key.contains("["));
        return refused.from(
                (sameName ? "" : Printable.escape(property.name()) + " in ") + property.origin(), property.name());
    }

    private List<Object> list() {
        List<Object> items = new ArrayList<>();
        for (int i = 0; i < children.size(); i++) {
            Node item = children.get(Integer.toString(i));
            if (item == null) {
                int missing = i;
                Node stray = children.entrySet().stream()
                        .filter(child -> Integer.parseInt(child.getKey()) > missing)
                        .findFirst()
                        .orElseThrow()
                        .getValue();
                throw requireNonNull(stray.strongest)
                        .refused(
                                "leaves a gap in the numbering of " + key + ", which has no item " + i,
                                "Number the items 0, 1, 2 and so on. A list comes whole from one source.");
            }
            items.add(requireNonNull(item.bind()));
        }
        return List.copyOf(items);
    }

    private List<Object> split(Given property, String text) {
        Node item = child("0");
        if (!item.shape.isValue()) {
            throw property.refused("takes items, and not one value", "Write it as docs/settings.md shows.");
        }
        List<String> items = Stream.of(text.split(",", -1)).map(String::strip).toList();
        if (!MAY_BE_EMPTY.contains(key) && (text.contains("\n") || text.startsWith("[") || items.contains(""))) {
            throw property.refused(
                    "has an empty item, a line break or brackets", "Write the items on one line, like a,b.");
        }
        return items.stream()
                .filter(one -> !one.isEmpty())
                .map(one -> item.converted(property, one))
                .toList();
    }

    private @Nullable Object byDefault() {
        List<String> defaults = shape.defaults();
        if (defaults == null) {
            return null;
        }
        if (shape.isValue()) {
            return defaults.isEmpty() ? null : convert(defaults.get(0));
        }
        return defaults.stream().map(text -> child("0").convert(text)).toList();
    }

    private Object converted(Given property, String text) {
        if (text.equals(Values.NO_ITEMS)) {
            throw property.refused("takes one value, and not a list", "Give it a value, or remove it.");
        }
        try {
            return convert(text);
        } catch (ConversionException e) {
            throw property.refused("has a value that cannot be read", "Give " + expected(shape.type()) + ".");
        }
    }

    private Object convert(String text) {
        if (shape.type() == String.class) {
            return text;
        }
        TypeDescriptor target = new TypeDescriptor(
                ResolvableType.forClass(shape.type()),
                null,
                requireNonNull(shape.parameter()).getParameterAnnotations());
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
