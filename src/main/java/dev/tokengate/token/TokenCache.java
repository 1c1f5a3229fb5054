package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Tokens that passed, by their whole text. Refused tokens never enter, so junk cannot push good ones out. */
public final class TokenCache {
    // An estimate of an entry's heap: the text, fixed objects, each JSON value, and what the signed part turns into
    // (the claims' strings, the identity headers and the reply of /api/me).
    private static final int BYTES_PER_ENTRY = 1000;
    private static final int BYTES_PER_VALUE = 120;
    private static final int BYTES_PER_SIGNED_CHARACTER = 3;

    private final @Nullable Cache<String, Examination.Authentic> tokens;
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();

    TokenCache(long maxBytes) {
        this.tokens = maxBytes == 0
                ? null
                : Caffeine.newBuilder()
                        .maximumWeight(maxBytes)
                        .weigher(TokenCache::weigh)
                        .executor(Runnable::run)
                        .build();
    }

    private static int weigh(String text, Examination.Authentic token) {
        int values = FrozenJson.size(token.claims().all())
                + FrozenJson.size(token.jwt().getHeaders());
        return text.length()
                + BYTES_PER_ENTRY
                + BYTES_PER_VALUE * values
                + BYTES_PER_SIGNED_CHARACTER * text.lastIndexOf('.');
    }

    /** A token whose key is no longer trusted is not a hit: it takes the full path, and gets that path's answer. */
    Examination.@Nullable Authentic get(String text) {
        Examination.Authentic known = tokens == null ? null : tokens.getIfPresent(text);
        boolean hit = known != null && known.issuer().keys().stillTrusts(requireNonNull(known.key()));
        (hit ? hits : misses).increment();
        return hit ? known : null;
    }

    /** An issuer's word is not kept here: it lasts only as long as introspection's own cache says. */
    void put(String text, Examination.Authentic token) {
        if (tokens != null && token.key() != null) {
            tokens.put(text, token);
        }
    }

    public long hits() {
        return hits.sum();
    }

    public long misses() {
        return misses.sum();
    }

    public long bytes() {
        return tokens == null
                ? 0
                : tokens.policy().eviction().orElseThrow().weightedSize().orElse(0);
    }
}
