package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.util.JSONObjectUtils;
import java.math.BigDecimal;
import java.text.ParseException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Nimbus reads a number that is no long as a double, which can turn one id into another. This restores the digits. */
final class ExactNumbers {
    /** More digits than this would be slow to read, and are no id. */
    private static final int MAX_LENGTH = 400;

    private static final Pattern STRING_OR_NUMBER = Pattern.compile("\"(?:[^\"\\\\]++|\\\\.)*+\"|(-?\\d[\\d.eE+-]*+)");

    private ExactNumbers() {}

    /** Has Nimbus parse the same JSON once more with each number in quotes, and takes the digits from there. */
    static Map<?, ?> restore(Map<String, Object> parsed, String json) throws ParseException {
        String quoted = STRING_OR_NUMBER.matcher(json).replaceAll(match -> match.group(1) == null ? "$0" : "\"$0\"");
        return (Map<?, ?>) requireNonNull(merged(parsed, JSONObjectUtils.parse(quoted)));
    }

    private static @Nullable Object merged(@Nullable Object value, @Nullable Object asText) {
        if (value instanceof Map<?, ?> object && asText instanceof Map<?, ?> texts) {
            Map<Object, @Nullable Object> exact = new LinkedHashMap<>();
            object.forEach((name, member) -> exact.put(name, merged(member, texts.get(name))));
            return exact;
        }
        if (value instanceof List<?> list && asText instanceof List<?> texts) {
            return IntStream.range(0, list.size())
                    .mapToObj(i -> merged(list.get(i), texts.get(i)))
                    .toList();
        }
        return value instanceof Double rounded && asText instanceof String digits ? exact(rounded, digits) : value;
    }

    private static Number exact(Double rounded, String digits) {
        if (digits.length() > MAX_LENGTH) {
            return rounded;
        }
        BigDecimal exact = new BigDecimal(digits);
        if (digits.matches("-?\\d+")) {
            return exact.toBigInteger();
        }
        return BigDecimal.valueOf(rounded).compareTo(exact) == 0 ? rounded : exact;
    }
}
