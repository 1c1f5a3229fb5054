package dev.tokengate.settings;

import java.lang.annotation.Annotation;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.context.properties.bind.Name;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.AnnotatedElementAdapter;
import org.springframework.core.convert.TypeDescriptor;

/**
 * What may be written at a key: a value, a list, or a group of settings. It is read from the records, so a new
 * component is a new setting.
 *
 * @param key in full, with {@code [n]} for an index
 * @param type with the annotations of the record's component, which give the default and the unit
 * @param parts a group's members in the order of its constructor, or a list's item
 */
record Setting(String key, TypeDescriptor type, List<Setting> parts) {
    static Setting of(String key, ResolvableType type, Annotation... annotations) {
        List<Setting> parts = new ArrayList<>();
        if (type.toClass() == List.class) {
            parts.add(of(key + "[n]", type.getGeneric(), annotations));
        } else if (type.toClass().isRecord()) {
            Annotation[][] declared =
                    BeanUtils.getResolvableConstructor(type.toClass()).getParameterAnnotations();
            for (RecordComponent member : type.toClass().getRecordComponents()) {
                // The one map is the last component of Settings. It holds the features, and is no setting.
                if (member.getType() != Map.class) {
                    Annotation[] own = declared[parts.size()];
                    parts.add(
                            of(key + "." + nameOf(member, own), ResolvableType.forType(member.getGenericType()), own));
                }
            }
        }
        return new Setting(key, new TypeDescriptor(type, null, annotations), parts);
    }

    private static String nameOf(RecordComponent member, Annotation[] annotations) {
        Name renamed = AnnotatedElementAdapter.from(annotations).getAnnotation(Name.class);
        return renamed != null
                ? renamed.value()
                : member.getName().replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT);
    }

    boolean isGroup() {
        return type.getType().isRecord();
    }

    boolean isList() {
        return type.getType() == List.class;
    }

    boolean isValue() {
        return parts.isEmpty();
    }

    <A extends Annotation> @Nullable A annotation(Class<A> kind) {
        return AnnotatedElementAdapter.from(type.getAnnotations()).getAnnotation(kind);
    }

    /** The last step of the key. */
    String name() {
        return key.substring(key.lastIndexOf('.') + 1);
    }

    /** This setting and every one below it. */
    Stream<Setting> tree() {
        return Stream.concat(Stream.of(this), parts.stream().flatMap(Setting::tree));
    }

    /** @param item the key of the innermost list item around this setting, such as {@code routes[2]}; empty for none */
    String keyIn(String item) {
        return item.isEmpty() ? key : item + key.substring(key.lastIndexOf(']') + 1);
    }
}
