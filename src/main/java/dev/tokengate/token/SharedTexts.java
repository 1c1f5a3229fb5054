package dev.tokengate.token;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One copy of what many tokens say alike: issuers, clients, scopes, groups. It stops growing at its limit. */
final class SharedTexts {
    private static final int BYTES_PER_MEMBER = 48;

    private final Map<Object, Object> copies = new ConcurrentHashMap<>();
    private final AtomicLong room;

    SharedTexts(long maxBytes) {
        this.room = new AtomicLong(maxBytes);
    }

    /** Few users have the same set of groups, so only their names are shared. */
    ClaimSummary shared(ClaimSummary token) {
        return new ClaimSummary(
                token.id(),
                token.subject(),
                token.userId(),
                token.email(),
                token.clientId() == null ? null : share(token.clientId()),
                token.issuer() == null ? null : share(token.issuer()),
                share(token.audiences()),
                share(token.scopes()),
                share(token.scopeAuthorities()),
                token.groups().isEmpty()
                        ? List.of()
                        : token.groups().stream().map(this::share).toList(),
                token.actingParties(),
                token.expiresAt(),
                token.notBefore(),
                token.issuedAt(),
                token.unreadableStart(),
                token.bound());
    }

    int ownBytes(ClaimSummary token) {
        return Stream.of(
                        token.id(),
                        token.subject(),
                        token.userId(),
                        token.email(),
                        token.clientId(),
                        token.issuer(),
                        token.audiences(),
                        token.scopes(),
                        token.scopeAuthorities(),
                        token.groups(),
                        token.actingParties())
                .mapToInt(this::ownBytes)
                .sum();
    }

    /** @param value a string, or an unchangeable list of them */
    @SuppressWarnings("unchecked")
    private <T> T share(T value) {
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
