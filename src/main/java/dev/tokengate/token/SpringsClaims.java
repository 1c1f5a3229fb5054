package dev.tokengate.token;

import dev.tokengate.revocation.Entry;
import java.io.Serializable;
import java.util.AbstractMap;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A token's claims in the types that Spring's own decoder gives them: times as instants, audiences as a list. */
final class SpringsClaims extends AbstractMap<String, Object> implements Serializable {
    private static final long serialVersionUID = 1L;

    private final Claims claims;
    private final Facts facts;
    private transient volatile @Nullable Set<Entry<String, Object>> entries;

    SpringsClaims(Claims claims, Facts facts) {
        this.claims = claims;
        this.facts = facts;
    }

    /** Spring Security asks for sub and cnf on every request, which must not cost a cached token its parsing. */
    @Override
    public @Nullable Object get(@Nullable Object name) {
        if ("sub".equals(name) && facts.subject() != null) {
            return facts.subject();
        }
        if ("cnf".equals(name) && !facts.terms().bound()) {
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
