package dev.tokengate.token;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.tokengate.key.VerificationKey;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Clock;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Tokens that passed, by the SHA-256 of their whole text. The request brings that text each time, so an entry needs
 * only the {@link Facts}; while there is room to spare, it keeps the parsed claims too. Refused tokens never enter,
 * so junk cannot push good ones out.
 */
public final class TokenCache {
    /** The digest, the entry, its facts and times, and Caffeine's nodes. */
    private static final int BYTES_PER_ENTRY = 320;

    private static final int SHARED_PART = 32;

    private record Digest(long first, long second, long third, long fourth) {
        /** Copying one is cheaper than searching the providers for each request. */
        private static final MessageDigest BLANK = blank();

        static Digest of(String text) {
            ByteBuffer hash = ByteBuffer.wrap(copyOfBlank().digest(text.getBytes(UTF_8)));
            return new Digest(hash.getLong(), hash.getLong(), hash.getLong(), hash.getLong());
        }

        private static MessageDigest copyOfBlank() {
            try {
                return (MessageDigest) BLANK.clone();
            } catch (CloneNotSupportedException ofThisProvider) {
                return blank();
            }
        }

        private static MessageDigest blank() {
            try {
                return MessageDigest.getInstance("SHA-256");
            } catch (NoSuchAlgorithmException e) {
                throw new IllegalStateException("Every JDK has SHA-256", e);
            }
        }
    }

    /** @param inner the signed token inside an encrypted one, so that a returning token costs no decryption */
    private record Entry(
            Facts facts, @Nullable Claims claims, @Nullable String inner, TrustedIssuer issuer, VerificationKey key) {}

    private final @Nullable Cache<Digest, Entry> tokens;
    private final SharedTexts texts;
    private final long maxBytes;
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();

    /** As of the last change. Asking Caffeine takes a lock. */
    private volatile long usedBytes;

    TokenCache(long maxBytes, Clock clock) {
        this.maxBytes = maxBytes;
        this.texts = new SharedTexts(maxBytes / SHARED_PART);
        this.tokens = maxBytes == 0
                ? null
                : Caffeine.newBuilder()
                        .maximumWeight(maxBytes - maxBytes / SHARED_PART)
                        .weigher((Digest digest, Entry entry) -> weigh(entry))
                        // Only to free the room: the checks judge expiry at every use.
                        .expireAfter(Expiry.creating((Digest digest, Entry entry) -> Duration.between(
                                clock.instant(), entry.facts.terms().expiry())))
                        .executor(Runnable::run)
                        .build();
    }

    private int weigh(Entry entry) {
        Facts facts = entry.facts;
        int bytes = BYTES_PER_ENTRY;
        for (Object part : Arrays.asList(
                entry.claims == null ? null : entry.claims.all(),
                entry.inner,
                facts.id(),
                facts.subject(),
                facts.userId(),
                facts.email(),
                facts.clientId(),
                facts.issuer(),
                facts.audiences(),
                facts.scopes(),
                facts.groups(),
                facts.actingParties())) {
            bytes += texts.ownBytes(part);
        }
        return bytes;
    }

    /** A token whose key is no longer trusted is not a hit: it takes the full path, and gets that path's answer. */
    Examination.@Nullable Authentic get(String text) {
        Digest digest = tokens == null || text.length() > UnverifiedToken.MAX_LENGTH ? null : Digest.of(text);
        Entry known = tokens == null || digest == null ? null : tokens.getIfPresent(digest);
        if (digest == null || known == null || !known.issuer.keys().stillTrusts(known.key)) {
            misses.increment();
            return null;
        }
        hits.increment();
        if (known.claims != null && usedBytes > maxBytes / 8 * 5) {
            store(digest, new Entry(known.facts, null, known.inner, known.issuer, known.key));
        }
        String signed = requireNonNullElse(known.inner, text);
        Claims claims = known.claims != null ? known.claims : new Claims(LazyJson.claimsOf(signed));
        return Examination.Authentic.signed(
                text, signed, LazyJson.headerOf(signed), claims, known.facts, known.issuer, known.key);
    }

    /** An issuer's word is not kept here: it lasts only as long as introspection's own cache says. */
    void put(Examination.Authentic token) {
        if (tokens != null && token.key() != null) {
            String text = token.jwt().getTokenValue();
            String signed = token.jwt().signedText();
            store(
                    Digest.of(text),
                    new Entry(
                            shared(token.jwt().facts),
                            usedBytes < maxBytes / 2 ? token.jwt().claims : null,
                            signed.equals(text) ? null : signed,
                            token.issuer(),
                            token.key()));
        }
    }

    private void store(Digest digest, Entry entry) {
        requireNonNull(tokens).put(digest, entry);
        usedBytes = bytes();
    }

    /** Few users have the same set of groups, so only their names are shared. */
    private Facts shared(Facts facts) {
        return new Facts(
                facts.id(),
                facts.subject(),
                facts.userId(),
                facts.email(),
                facts.clientId() == null ? null : texts.share(facts.clientId()),
                facts.issuer() == null ? null : texts.share(facts.issuer()),
                texts.share(facts.audiences()),
                texts.share(facts.scopes()),
                facts.groups().isEmpty()
                        ? List.of()
                        : facts.groups().stream().map(texts::share).toList(),
                facts.actingParties(),
                facts.terms());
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
