package dev.tokengate.token;

import com.nimbusds.jose.JOSEObject;
import dev.tokengate.revocation.Entry;
import java.io.Serializable;
import java.text.ParseException;
import java.util.AbstractMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The header or the claims of a cached token, parsed again only if the request reads them. */
final class LazyJson extends AbstractMap<String, Object> implements Serializable {
    private static final long serialVersionUID = 1L;

    private final String token;
    private final int part;
    private transient volatile @Nullable Map<String, Object> parsed;

    private LazyJson(String token, int part) {
        this.token = token;
        this.part = part;
    }

    static Map<String, Object> headerOf(String token) {
        return new LazyJson(token, 0);
    }

    static Map<String, Object> claimsOf(String token) {
        return new LazyJson(token, 1);
    }

    private Map<String, Object> parsed() {
        Map<String, Object> known = parsed;
        if (known == null) {
            try {
                known = UnverifiedToken.json(JOSEObject.split(token)[part]);
            } catch (ParseException e) {
                throw new IllegalStateException("The same text was parsed before it was cached", e);
            }
            parsed = known;
        }
        return known;
    }

    @Override
    public @Nullable Object get(@Nullable Object name) {
        return parsed().get(name);
    }

    @Override
    public boolean containsKey(@Nullable Object name) {
        return parsed().containsKey(name);
    }

    @Override
    public Set<Entry<String, Object>> entrySet() {
        return parsed().entrySet();
    }
}
