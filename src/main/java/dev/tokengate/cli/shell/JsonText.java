package dev.tokengate.cli.shell;

import dev.tokengate.text.Printable;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Indented JSON. Setting up Jackson for this would take longer than all the rest of {@code decode}. */
public final class JsonText {
    private JsonText() {}

    /** What is unsafe for a terminal becomes a Unicode escape, which leaves the JSON's meaning as it is. */
    public static void print(Shell shell, Map<?, ?> json) {
        write(json, "").lines().forEach(shell::print);
    }

    /** @param indent of the line that the value starts on */
    public static String write(@Nullable Object value, String indent) {
        String deeper = indent + "  ";
        if (value instanceof Map<?, ?> object) {
            List<String> members = object.entrySet().stream()
                    .map(member -> write(member.getKey(), "") + ": " + write(member.getValue(), deeper))
                    .toList();
            return "{" + block(members, indent) + "}";
        }
        if (value instanceof List<?> list) {
            List<String> items = list.stream().map(item -> write(item, deeper)).toList();
            boolean flat = list.stream().noneMatch(item -> item instanceof Map || item instanceof List);
            return "[" + (flat ? String.join(", ", items) : block(items, indent)) + "]";
        }
        if (value instanceof Double number && Math.abs(number) >= 1 && Math.abs(number) < 1e15) {
            return BigDecimal.valueOf(number).toPlainString();
        }
        return value instanceof String text
                ? "\"" + Printable.escape(text.replace("\\", "\\\\").replace("\"", "\\\"")) + "\""
                : String.valueOf(value);
    }

    private static String block(List<String> items, String indent) {
        String start = "\n" + indent + "  ";
        return items.isEmpty() ? "" : start + String.join("," + start, items) + "\n" + indent;
    }
}
