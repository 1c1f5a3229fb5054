package dev.tokengate.token;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.tokengate.key.VerificationKey;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Signed tokens that passed, by the SHA-256 of their whole text. A hit skips the checks that {@link Check} marks ONCE.
 * The request brings the text each time, so an entry needs only the {@link ClaimSummary}. Once a request reads
 * the other claims, it keeps those too, while there is room. Refused tokens never enter, so junk cannot push good ones out.
 */
public final class TokenCache {
    /** The digest, the entry, its summary and times, and Caffeine's nodes. */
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

    /** @param decrypted so that a reused encrypted token costs no decryption */
    private record Entry(
            ClaimSummary summary,
            @Nullable Claims claims,
            Decryption.@Nullable Decrypted decrypted,
            TrustedIssuer issuer,
            VerificationKey key) {
        Entry with(@Nullable Claims parsed) {
            return new Entry(summary, parsed, decrypted, issuer, key);
        }
    }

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
                        // Only to free the room: expiry is checked at every use.
                        .expireAfter(Expiry.creating((Digest digest, Entry entry) ->
                                Duration.between(clock.instant(), entry.summary.expiresAt())))
                        .executor(Runnable::run)
                        .build();
    }

    private int weigh(Entry entry) {
        return BYTES_PER_ENTRY
                + texts.ownBytes(entry.summary)
                + texts.ownBytes(entry.claims == null ? null : entry.claims.all())
                + texts.ownBytes(entry.decrypted == null ? null : entry.decrypted.text());
    }

    /** Fills in what an earlier examination of the same text established. False if there was none. */
    boolean restore(Examination exam) {
        Digest digest = tokens == null || exam.text.length() > UnverifiedToken.MAX_LENGTH ? null : Digest.of(exam.text);
        Entry known = tokens == null || digest == null ? null : tokens.getIfPresent(digest);
        if (digest == null || known == null || !keysStillHold(known, exam.policy)) {
            return false;
        }
        hits.increment();
        if (known.claims != null && usedBytes > maxBytes / 8 * 5) {
            store(digest, known.with(null));
        }
        exam.decrypted = known.decrypted;
        exam.header = new TokenJson.Lazy(exam.signedText(), TokenJson.Lazy.HEADER, null);
        exam.claims = known.claims != null
                ? known.claims
                : new Claims(
                        new TokenJson.Lazy(exam.signedText(), TokenJson.Lazy.CLAIMS, all -> keep(digest, known, all)));
        exam.summary = known.summary;
        exam.issuer = known.issuer;
        exam.trust = known.issuer.trust();
        return true;
    }

    private void keep(Digest digest, Entry entry, Map<String, Object> claims) {
        if (usedBytes < maxBytes / 2) {
            store(digest, entry.with(new Claims(claims)));
        }
    }

    /** A token whose key was withdrawn is no hit: it goes through all checks, and gets their answer. */
    private static boolean keysStillHold(Entry entry, Policy policy) {
        return entry.issuer.keys().stillTrusts(entry.key)
                && (entry.decrypted == null || policy.decryptionKeys().contains(entry.decrypted.key()));
    }

    /** An introspected token has no key and is not kept: introspection has a cache and a lifetime of its own. */
    void put(Examination passed) {
        if (tokens != null && passed.key != null && passed.issuer != null) {
            store(
                    Digest.of(passed.text),
                    new Entry(texts.shared(passed.summary()), null, passed.decrypted, passed.issuer, passed.key));
        }
    }

    private void store(Digest digest, Entry entry) {
        requireNonNull(tokens).put(digest, entry);
        usedBytes = bytes();
    }

    /** Apart from {@link #restore}, since one request may look a token up on two threads. */
    void countMiss() {
        misses.increment();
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
