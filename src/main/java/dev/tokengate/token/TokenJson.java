package dev.tokengate.token;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEObject;
import com.nimbusds.jose.util.Base64URL;
import com.nimbusds.jose.util.JSONObjectUtils;
import java.io.Serializable;
import java.text.ParseException;
import java.util.AbstractMap;
import java.util.Base64;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A token's header or claims as unchangeable maps. Cached claims are shared between requests, so none may edit them. */
final class TokenJson {
    static final int MAX_DEPTH = 64;

    private TokenJson() {}

    static Map<String, Object> parse(Base64URL part) throws ParseException {
        String json = new String(new FastBase64(part.toString()).decode(), UTF_8);
        // Nimbus would also read a list of pairs as an object.
        if (!json.stripLeading().startsWith("{")) {
            throw new ParseException("not an object", 0);
        }
        Map<String, Object> parsed = freeze(JSONObjectUtils.parse(json));
        return hasDouble(parsed) ? freeze(ExactNumbers.restore(parsed, json)) : parsed;
    }

    /** @throws TooDeep past {@link #MAX_DEPTH} */
    static Map<String, Object> freeze(Map<?, ?> object) {
        return freezeObject(object, 1);
    }

    private static Map<String, Object> freezeObject(Map<?, ?> object, int depth) {
        Map<String, Object> copy = new LinkedHashMap<>();
        object.forEach((name, value) -> copy.put(String.valueOf(name), freezeValue(value, depth + 1)));
        return Collections.unmodifiableMap(copy);
    }

    private static @Nullable Object freezeValue(@Nullable Object value, int depth) {
        if (depth > MAX_DEPTH && (value instanceof Map || value instanceof Collection)) {
            throw new TooDeep();
        }
        if (value instanceof Collection<?> items) {
            return items.stream().map(item -> freezeValue(item, depth + 1)).toList();
        }
        return value instanceof Map<?, ?> object ? freezeObject(object, depth) : value;
    }

    private static boolean hasDouble(@Nullable Object json) {
        Collection<?> children =
                json instanceof Map<?, ?> map ? map.values() : json instanceof List<?> list ? list : List.of();
        for (Object child : children) {
            if (hasDouble(child)) {
                return true;
            }
        }
        return json instanceof Double;
    }

    static final class TooDeep extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    /** Decodes with the JDK, many times faster than Nimbus does. Nimbus takes constant time, which only secrets need. */
    static final class FastBase64 extends Base64URL {
        private static final long serialVersionUID = 1L;

        FastBase64(String text) {
            super(text);
        }

        /** Empty when the text is not base64url, which is neither JSON nor a valid signature. */
        @Override
        public byte[] decode() {
            try {
                return Base64.getUrlDecoder().decode(toString());
            } catch (IllegalArgumentException e) {
                return new byte[0];
            }
        }
    }

    /** One part of a cached token, parsed again only if the request reads it. */
    static final class Lazy extends AbstractMap<String, Object> implements Serializable {
        static final int HEADER = 0;
        static final int CLAIMS = 1;
        private static final long serialVersionUID = 1L;

        private final String token;
        private final int part;
        private final transient @Nullable Consumer<Map<String, Object>> whenParsed;
        private transient volatile @Nullable Map<String, Object> parsed;

        Lazy(String token, int part, @Nullable Consumer<Map<String, Object>> whenParsed) {
            this.whenParsed = whenParsed;
            this.token = token;
            this.part = part;
        }

        private Map<String, Object> parsed() {
            Map<String, Object> known = parsed;
            if (known == null) {
                try {
                    known = parse(JOSEObject.split(token)[part]);
                } catch (ParseException e) {
                    throw new IllegalStateException("The same text was parsed before it was cached", e);
                }
                parsed = known;
                if (whenParsed != null) {
                    whenParsed.accept(known);
                }
            }
            return known;
        }

        @Override
        public @Nullable Object get(@Nullable Object name) {
            return parsed().get(name);
        }

        @Override
        public Set<Entry<String, Object>> entrySet() {
            return parsed().entrySet();
        }
    }
}
