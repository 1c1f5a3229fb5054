package dev.tokengate.access;

import static java.util.Objects.requireNonNull;

import dev.tokengate.settings.SettingsException;
import java.lang.reflect.Field;
import org.springframework.util.ReflectionUtils;

/** Reaches what Spring Security's filters have no accessor for. If a release renames such a field, startup fails. */
public final class SpringFields {
    private SpringFields() {}

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    public static <T> T read(Object owner, String name) {
        return (T) requireNonNull(ReflectionUtils.getField(fieldOf(owner, name), owner));
    }

    public static void write(Object owner, String name, Object value) {
        ReflectionUtils.setField(fieldOf(owner, name), owner, value);
    }

    private static Field fieldOf(Object owner, String name) {
        // An application's subclass may have a field of the same name.
        Class<?> type = owner.getClass();
        while (!type.getName().startsWith("org.springframework.security.")) {
            type = type.getSuperclass();
        }
        Field field = ReflectionUtils.findField(type, name);
        if (field == null) {
            throw new SettingsException(
                    "This release of Spring Security", "has a filter that Tokengate cannot join", "Upgrade Tokengate.");
        }
        ReflectionUtils.makeAccessible(field);
        return field;
    }
}
