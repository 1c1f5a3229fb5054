package dev.tokengate.token;

import com.nimbusds.jose.shaded.gson.Gson;
import com.nimbusds.jose.shaded.gson.GsonBuilder;
import com.nimbusds.jose.shaded.gson.stream.JsonReader;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Nimbus reads a number that is no long as a double, which can turn one id into another. */
final class ExactNumbers {
    /** More digits than this would be slow to read, and are no id. */
    private static final int MAX_LENGTH = 400;

    /** Nimbus's own JSON library, so that the second reading differs in nothing else. */
    private static final Gson EXACT = new GsonBuilder()
            .serializeNulls()
            .setObjectToNumberStrategy(ExactNumbers::read)
            .create();

    private ExactNumbers() {}

    @SuppressWarnings("unchecked")
    static Map<String, Object> restore(Map<String, Object> parsed, String json) {
        return hasDouble(parsed, 1) ? EXACT.fromJson(json, Map.class) : parsed;
    }

    private static boolean hasDouble(@Nullable Object json, int depth) {
        Collection<?> children =
                json instanceof Map<?, ?> map ? map.values() : json instanceof List<?> list ? list : List.of();
        for (Object child : children) {
            if (depth <= FrozenJson.MAX_DEPTH && hasDouble(child, depth + 1)) {
                return true;
            }
        }
        return json instanceof Double;
    }

    private static Number read(JsonReader in) throws IOException {
        String digits = in.nextString();
        Double rounded = Double.valueOf(digits);
        if (digits.length() > MAX_LENGTH) {
            return rounded;
        }
        BigDecimal exact = new BigDecimal(digits);
        if (digits.matches("-?\\d+")) {
            BigInteger whole = exact.toBigInteger();
            return whole.bitLength() < Long.SIZE ? (Number) whole.longValue() : whole;
        }
        return BigDecimal.valueOf(rounded).compareTo(exact) == 0 ? rounded : exact;
    }
}
