package dev.tokengate.settings.reader;

import static java.util.Objects.requireNonNull;

import dev.tokengate.settings.MayBeEmpty;
import dev.tokengate.settings.Synonyms;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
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
record Schema(
        Class<?> type,
        @Nullable MethodParameter parameter,
        Map<String, Schema> members,
        @Nullable Schema item) {
    private static final Pattern INDEX = Pattern.compile("\\d{1,9}");

    static Schema of(Class<?> record) {
        return of(ResolvableType.forClass(record), null);
    }

    static Schema listOf(Class<?> record) {
        return new Schema(List.class, null, Map.of(), of(record));
    }

    private static Schema of(ResolvableType type, @Nullable MethodParameter parameter) {
        Class<?> raw = type.toClass();
        Map<String, Schema> members = new LinkedHashMap<>();
        if (raw.isRecord()) {
            Constructor<?> constructor = constructorOf(raw);
            for (RecordComponent component : raw.getRecordComponents()) {
                // The one map is the last component of Settings. It holds the features, and is no setting.
                if (component.getType() != Map.class) {
                    MethodParameter member = new MethodParameter(constructor, members.size());
                    members.put(nameOf(component), of(ResolvableType.forType(component.getGenericType()), member));
                }
            }
        }
        return new Schema(raw, parameter, members, raw == List.class ? of(type.getGeneric(), parameter) : null);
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

    Schema at(String step) {
        return requireNonNull(item != null ? item : members.get(step));
    }

    /** Null without the annotation, and empty where it names no value. */
    @Nullable
    List<String> defaults() {
        DefaultValue declared = parameter == null ? null : parameter.getParameterAnnotation(DefaultValue.class);
        return declared == null ? null : List.of(declared.value());
    }

    boolean mayBeEmpty() {
        return parameter != null && parameter.hasParameterAnnotation(MayBeEmpty.class);
    }

    List<String> synonyms() {
        Synonyms declared = parameter == null ? null : parameter.getParameterAnnotation(Synonyms.class);
        return declared == null ? List.of() : List.of(declared.value());
    }

    /** What a bound record of this schema holds at a path of member names. */
    @Nullable
    Object valueAt(@Nullable Object bound, List<String> path) {
        if (bound == null || path.isEmpty()) {
            return bound;
        }
        Schema member = at(path.get(0));
        Method accessor =
                type.getRecordComponents()[requireNonNull(member.parameter).getParameterIndex()].getAccessor();
        ReflectionUtils.makeAccessible(accessor);
        return member.valueAt(ReflectionUtils.invokeMethod(accessor, bound), path.subList(1, path.size()));
    }

    /** The steps that the rest of a key takes through this schema, or null if it leads nowhere. */
    @Nullable
    List<String> pathOf(PropertyName key) {
        if (key.isEmpty()) {
            return new ArrayList<>();
        }
        if (isList()) {
            return INDEX.matcher(key.first()).matches()
                    ? via(Integer.valueOf(key.first()).toString(), key.rest())
                    : null;
        }

        for (String member : members.keySet()) {
            PropertyName rest = key.after(member);
            List<String> path = rest == null ? null : via(member, rest);
            if (path != null) {
                return path;
            }
        }
        return null;
    }

    private @Nullable List<String> via(String step, PropertyName rest) {
        List<String> path = at(step).pathOf(rest);
        if (path != null) {
            path.add(0, step);
        }
        return path;
    }

    /** Every key that takes a value or a list of values, with {@code [n]} for an index. */
    Map<String, Schema> settingsUnder(String key) {
        if (item != null && item.isRecord()) {
            return item.settingsUnder(key + "[n]");
        }
        Map<String, Schema> settings = new LinkedHashMap<>(isRecord() ? Map.of() : Map.of(key, this));
        members.forEach((name, member) -> settings.putAll(member.settingsUnder(key + "." + name)));
        return settings;
    }
}
