package dev.tokengate.cli.keys;

import static dev.tokengate.cli.shell.Failure.require;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.text.Printable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.json.JsonMapper;

/** Reads the options of {@code sign} that hold JSON members. */
final class JsonOptions {
    private JsonOptions() {}

    /** {@code k=v} is a string and {@code k:=v} is JSON. A repeated name makes a list. */
    static Map<String, Object> members(String option, List<String> pairs) {
        Map<String, List<Object>> values = new LinkedHashMap<>();
        for (String pair : pairs) {
            int equals = pair.indexOf('=');
            boolean isJson = equals > 0 && pair.charAt(equals - 1) == ':';
            String name = pair.substring(0, Math.max(0, isJson ? equals - 1 : equals));
            require(!name.isEmpty(), option + " " + Printable.quote(pair) + " is neither name=text nor name:=JSON.");
            String value = pair.substring(equals + 1);
            values.computeIfAbsent(name, first -> new ArrayList<>())
                    .add(isJson ? Strict.parse(option + " " + name, value) : value);
        }
        Map<String, Object> members = new LinkedHashMap<>();
        values.forEach((name, all) -> members.put(name, oneOrList(all)));
        return members;
    }

    static Object oneOrList(List<?> values) {
        return values.size() == 1 ? values.get(0) : values;
    }

    /** A class of its own, because loading Jackson would be a fifth of a plain {@code sign}. */
    static final class Strict {
        private static final JsonMapper JSON = JsonMapper.builder()
                .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
                .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                .build();

        private Strict() {}

        static Object parse(String option, String text) {
            try {
                return JSON.readValue(text, Object.class);
            } catch (JacksonException e) {
                throw Failure.usage(
                        option + " is not valid JSON, or repeats a member.",
                        "Strings need double quotes, which single quotes keep from the shell.");
            }
        }
    }
}
