package dev.tokengate.testing;

import java.util.LinkedHashMap;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** JSON for the fixtures. */
public final class Json {
    private Json() {}

    /** An ordered, mutable object from alternating names and values; values may be null. */
    public static Map<String, Object> object(Object... namesAndValues) {
        Map<String, Object> members = new LinkedHashMap<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            members.put((String) namesAndValues[i], namesAndValues[i + 1]);
        }
        return members;
    }

    public static String write(Object value) {
        return JsonMapper.shared().writeValueAsString(value);
    }

    public static JsonNode read(String text) {
        return JsonMapper.shared().readTree(text);
    }
}
