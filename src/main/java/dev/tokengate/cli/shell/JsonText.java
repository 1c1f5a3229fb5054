package dev.tokengate.cli.shell;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.tokengate.text.Printable;
import java.lang.reflect.RecordComponent;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** Indented JSON. Setting up Jackson for this would take longer than all the rest of {@code decode}. */
public final class JsonText {
    private JsonText() {}

    /**
     * What is unsafe for a terminal becomes a Unicode escape, which leaves the JSON's meaning as it is.
     *
     * @param indent of the line that the value starts on
     */
    public static String write(@Nullable Object value, String indent) {
        String deeper = indent + "  ";
        if (value instanceof Record fields) {
            return write(membersOf(fields), indent);
        }
        if (value instanceof Enum<?> constant) {
            return write(constant.name().toLowerCase(Locale.ROOT), indent);
        }
        if (value instanceof Map<?, ?> object) {
            List<String> members = object.entrySet().stream()
                    .map(member -> write(member.getKey(), "") + ": " + write(member.getValue(), deeper))
                    .toList();
            return "{" + block(members, indent) + "}";
        }
        if (value instanceof List<?> list) {
            List<String> items = list.stream().map(item -> write(item, deeper)).toList();
            boolean flat = list.stream()
                    .noneMatch(item -> item instanceof Map || item instanceof List || item instanceof Record);
            return "[" + (flat ? String.join(", ", items) : block(items, indent)) + "]";
        }
        if (value instanceof Double number && Math.abs(number) >= 1 && Math.abs(number) < 1e15) {
            return BigDecimal.valueOf(number).toPlainString();
        }
        return value instanceof String text
                ? "\"" + Printable.escape(text.replace("\\", "\\\\").replace("\"", "\\\"")) + "\""
                : String.valueOf(value);
    }

    /** As the server's Jackson writes a Report. */
    private static Map<String, Object> membersOf(Record fields) {
        Map<String, Object> members = new LinkedHashMap<>();
        for (RecordComponent field : fields.getClass().getRecordComponents()) {
            ReflectionUtils.makeAccessible(field.getAccessor());
            Object value = ReflectionUtils.invokeMethod(field.getAccessor(), fields);
            if (value != null || !field.getAccessor().isAnnotationPresent(JsonInclude.class)) {
                members.put(field.getName(), value);
            }
        }
        return members;
    }

    private static String block(List<String> items, String indent) {
        String start = "\n" + indent + "  ";
        return items.isEmpty() ? "" : start + String.join("," + start, items) + "\n" + indent;
    }
}
