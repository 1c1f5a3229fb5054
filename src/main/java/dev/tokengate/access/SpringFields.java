package dev.tokengate.access;

import static java.util.Objects.requireNonNull;

import dev.tokengate.settings.SettingsException;
import java.lang.reflect.Field;
import org.springframework.util.ReflectionUtils;

/** Reads what Spring Security's filters have no getter for. If a release renames such a field, startup fails. */
public final class SpringFields {
    private SpringFields() {}

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    public static <T> T read(Object owner, String name) {
        Field field = ReflectionUtils.findField(springsClassOf(owner), name);
        if (field == null) {
            throw new SettingsException(
                    "This release of Spring Security", "has a filter that Tokengate cannot join", "Upgrade Tokengate.");
        }
        ReflectionUtils.makeAccessible(field);
        return (T) requireNonNull(ReflectionUtils.getField(field, owner));
    }

    /** An application's subclass may have a field of the same name. */
    private static Class<?> springsClassOf(Object owner) {
        Class<?> type = owner.getClass();
        while (!type.getName().startsWith("org.springframework.security.")) {
            type = type.getSuperclass();
        }
        return type;
    }
}
