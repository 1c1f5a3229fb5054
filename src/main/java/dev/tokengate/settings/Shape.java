package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Constructor;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.bind.Name;
import org.springframework.core.MethodParameter;
import org.springframework.core.ResolvableType;
import org.springframework.util.ReflectionUtils;

/**
 * What may be written under a key. It is read from the records, so a new component is a new setting.
 *
 * @param parameter the constructor's parameter, whose annotations give the default and the unit
 * @param members of a record, by their names as written, in the constructor's order
 * @param item of a list
 */
record Shape(
        Class<?> type,
        @Nullable MethodParameter parameter,
        Map<String, Shape> members,
        @Nullable Shape item) {
    private static final Pattern INDEX = Pattern.compile("\\d{1,9}");

    static Shape of(Class<?> record) {
        return of(ResolvableType.forClass(record), null);
    }

    private static Shape of(ResolvableType type, @Nullable MethodParameter parameter) {
        Class<?> raw = type.toClass();
        Map<String, Shape> members = new LinkedHashMap<>();
        if (raw.isRecord()) {
            Constructor<?> constructor = constructorOf(raw);
            for (RecordComponent component : raw.getRecordComponents()) {
                MethodParameter member = new MethodParameter(constructor, members.size());
                members.put(nameOf(component), of(ResolvableType.forType(component.getGenericType()), member));
            }
        }
        return new Shape(raw, parameter, members, raw == List.class ? of(type.getGeneric(), parameter) : null);
    }

    static Constructor<?> constructorOf(Class<?> record) {
        try {
            return record.getDeclaredConstructor(Stream.of(record.getRecordComponents())
                    .map(RecordComponent::getType)
                    .toArray(Class<?>[]::new));
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException(e);
        }
    }

    private static String nameOf(RecordComponent component) {
        Name renamed = requireNonNull(ReflectionUtils.findField(component.getDeclaringRecord(), component.getName()))
                .getAnnotation(Name.class);
        return renamed != null
                ? renamed.value()
                : component.getName().replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT);
    }

    boolean isRecord() {
        return type.isRecord();
    }

    boolean isList() {
        return type == List.class;
    }

    /** One value, as opposed to a record or a list. */
    boolean isValue() {
        return !isRecord() && item == null;
    }

    Shape at(String step) {
        return requireNonNull(item != null ? item : members.get(step));
    }

    /** Null without the annotation, and empty where it names no value. */
    @Nullable
    List<String> defaults() {
        DefaultValue declared = parameter == null ? null : parameter.getParameterAnnotation(DefaultValue.class);
        return declared == null ? null : List.of(declared.value());
    }

    /** The steps that the rest of a key takes through this shape, or null if it leads nowhere. */
    @Nullable
    List<String> pathOf(Key key) {
        if (key.isSpent()) {
            return new ArrayList<>();
        }
        if (isList()) {
            return INDEX.matcher(key.first()).matches()
                    ? via(Integer.valueOf(key.first()).toString(), key.rest())
                    : null;
        }

        for (String member : members.keySet()) {
            Key rest = key.after(member);
            List<String> path = rest == null ? null : via(member, rest);
            if (path != null) {
                return path;
            }
        }
        return null;
    }

    private @Nullable List<String> via(String step, Key rest) {
        List<String> path = at(step).pathOf(rest);
        if (path != null) {
            path.add(0, step);
        }
        return path;
    }

    /** Every key that takes a value or a list of values, with {@code [n]} for an index. */
    Map<String, Shape> settingsUnder(String key) {
        if (item != null && item.isRecord()) {
            return item.settingsUnder(key + "[n]");
        }
        Map<String, Shape> settings = new LinkedHashMap<>(isRecord() ? Map.of() : Map.of(key, this));
        members.forEach((name, member) -> settings.putAll(member.settingsUnder(key + "." + name)));
        return settings;
    }
}
