package dev.tokengate.token;

import java.io.Serializable;
import java.time.Instant;
import java.util.AbstractMap;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.Jwt;

/** A token as Spring's {@link Jwt}, without a copy of its claims. Unlike Spring's own, it never invents an {@code iat}. */
class JwtView extends Jwt {
    private static final long serialVersionUID = 1L;

    /** Spring copies the maps it is given, and refuses empty ones. The getters below answer instead. */
    private static final Map<String, Object> UNUSED = Collections.singletonMap("", "");

    final ClaimSummary summary;
    private final Map<String, Object> header;
    private final Map<String, Object> typedClaims;

    JwtView(String text, Map<String, Object> header, Claims claims, ClaimSummary summary) {
        // Spring also insists on iat before exp.
        super(text, null, summary.expiresAt(), UNUSED, UNUSED);
        this.summary = summary;
        this.header = header;
        this.typedClaims = new TypedClaims(claims, summary);
    }

    @Override
    public @Nullable String getId() {
        return summary.id();
    }

    @Override
    public @Nullable Instant getIssuedAt() {
        return summary.issuedAt();
    }

    @Override
    public Map<String, Object> getHeaders() {
        return header;
    }

    @Override
    public Map<String, Object> getClaims() {
        return typedClaims;
    }

    /** The claims in the types that Spring's own decoder gives them: times as instants, audiences as a list. */
    private static final class TypedClaims extends AbstractMap<String, Object> implements Serializable {
        private static final long serialVersionUID = 1L;

        private final Claims claims;
        private final ClaimSummary summary;
        private transient volatile @Nullable Set<Entry<String, Object>> entries;

        TypedClaims(Claims claims, ClaimSummary summary) {
            this.claims = claims;
            this.summary = summary;
        }

        /** Spring Security asks for sub and cnf on every request, which must not cost a cached token its parsing. */
        @Override
        public @Nullable Object get(@Nullable Object name) {
            if ("sub".equals(name) && summary.subject() != null) {
                return summary.subject();
            }
            if ("cnf".equals(name) && !summary.bound()) {
                return null;
            }
            return name instanceof String text ? converted(text, claims.all().get(text)) : null;
        }

        private @Nullable Object converted(String name, @Nullable Object value) {
            return switch (name) {
                case "exp", "iat", "nbf" -> claims.time(name);
                case "aud" -> value == null ? null : claims.audiences();
                default -> value;
            };
        }

        @Override
        public boolean containsKey(@Nullable Object name) {
            return get(name) != null;
        }

        @Override
        public Set<Entry<String, Object>> entrySet() {
            Set<Entry<String, Object>> known = entries;
            if (known == null) {
                Map<String, Object> all = new LinkedHashMap<>(claims.all());
                all.replaceAll(this::converted);
                all.values().removeIf(Objects::isNull);
                known = Collections.unmodifiableMap(all).entrySet();
                entries = known;
            }
            return known;
        }
    }
}
