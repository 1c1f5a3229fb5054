package dev.tokengate.token;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Unchangeable copies of parsed JSON. Cached claims are shared between requests, so none may edit them. */
final class FrozenJson {
    static final int MAX_DEPTH = 64;

    private FrozenJson() {}

    static Map<String, Object> of(Map<String, Object> object) {
        return freezeObject(object, 1);
    }

    private static Map<String, Object> freezeObject(Map<?, ?> object, int depth) {
        Map<String, Object> copy = new LinkedHashMap<>();
        object.forEach((name, value) -> copy.put(String.valueOf(name), freeze(value, depth + 1)));
        return Collections.unmodifiableMap(copy);
    }

    private static @Nullable Object freeze(@Nullable Object value, int depth) {
        if (depth > MAX_DEPTH && (value instanceof Map || value instanceof List)) {
            throw new TooDeep();
        }
        if (value instanceof List<?> list) {
            return list.stream().map(item -> freeze(item, depth + 1)).toList();
        }
        return value instanceof Map<?, ?> object ? freezeObject(object, depth) : value;
    }

    static final class TooDeep extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }
}
