package dev.tokengate.token;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One copy of what many tokens say alike: issuers, clients, scopes, groups. It stops growing at its limit. */
final class SharedTexts {
    private static final int BYTES_PER_MEMBER = 48;

    private final Map<Object, Object> copies = new ConcurrentHashMap<>();
    private final AtomicLong room;

    SharedTexts(long maxBytes) {
        this.room = new AtomicLong(maxBytes);
    }

    /** @param value a string, or an unchangeable list of them */
    @SuppressWarnings("unchecked")
    <T> T share(T value) {
        Object copy = copies.get(value);
        if (copy == null && room.get() > 0 && room.addAndGet(-BYTES_PER_MEMBER - ownBytes(value)) > 0) {
            copy = copies.putIfAbsent(value, value);
        }
        return copy == null ? value : (T) copy;
    }

    /** An estimate of the heap that a JSON value takes beyond what is shared. */
    @SuppressWarnings("ReferenceEquality")
    int ownBytes(@Nullable Object value) {
        if (value instanceof Map<?, ?> object) {
            int bytes = 160;
            for (Map.Entry<?, ?> member : object.entrySet()) {
                bytes += BYTES_PER_MEMBER + ownBytes(member.getKey()) + ownBytes(member.getValue());
            }
            return bytes;
        }
        if (value == null || copies.get(value) == value) {
            return 0;
        }
        if (value instanceof List<?> list) {
            int bytes = list.isEmpty() ? 0 : 48;
            for (Object item : list) {
                bytes += 4 + ownBytes(item);
            }
            return bytes;
        }
        String text = value.toString();
        return 44 + text.length() * (text.getBytes(UTF_8).length == text.length() ? 1 : 2);
    }
}
