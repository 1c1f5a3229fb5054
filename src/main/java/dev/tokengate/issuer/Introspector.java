package dev.tokengate.issuer;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.tokengate.issuer.WaitingRoom.Call;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.security.core.token.Sha512DigestUtils;

/** Asks one issuer about tokens (RFC 7662) as rarely as it can: its quota is small, and shared by the whole org. */
public final class Introspector {
    private static final long MAX_CACHED_CHARACTERS = 8 * 1024 * 1024;
    private static final int MAX_KNOWN_TOKENS = 100_000;
    private static final Duration PAUSE_AFTER_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration DEFAULT_PAUSE = Duration.ofSeconds(10);
    private static final Duration LONGEST_PAUSE = Duration.ofMinutes(2);

    /** @param failure set when the issuer did not say whether the token is active */
    private record Answer(
            Map<String, Object> reply, int size, @Nullable IssuerException failure) {}

    /** Nothing is asked until the pause is over, and then by one request at a time until a reply comes. */
    private record Outage(IssuerException cause, Deadline pause) {}

    private final Discovery discovery;
    private final @Nullable String endpoint;
    private final IssuerClient http;
    private final ClientCredentials credentials;
    private final Duration cacheFor;
    private final Clock clock;

    /** Also holds the calls that are under way, so that requests with one token share them. */
    private final AsyncCache<String, Answer> answers;

    private final WaitingRoom waitingRoom = new WaitingRoom();
    private final AtomicInteger callers = new AtomicInteger();
    private final AtomicLong replies = new AtomicLong();
    private volatile @Nullable Outage outage;

    // Two limits, so that junk, which anyone can send, cannot use up the calls for tokens known to be good.
    private final RateLimit forKnown;
    private final RateLimit forUnknown;

    /** Digests of the unsigned tokens whose latest answer was "active". This only chooses the rate limit. */
    private final Cache<ByteBuffer, Boolean> onceActive =
            Caffeine.newBuilder().maximumSize(MAX_KNOWN_TOKENS).build();

    Introspector(
            IssuerSettings issuer,
            HttpGet forDiscovery,
            IssuerClient http,
            Supplier<@Nullable String> secret,
            Settings settings,
            Clock clock) {
        this.discovery = new Discovery(issuer.issuerUri(), forDiscovery);
        this.endpoint = issuer.introspectionUri();
        this.http = http;
        this.credentials = new ClientCredentials(
                Objects.requireNonNull(settings.client().id()),
                secret,
                settings.client().authMethod());
        this.cacheFor = settings.introspection().cacheFor();
        this.clock = clock;
        int perMinute = settings.introspection().callsPerMinute();
        this.forKnown = new RateLimit(Math.max(1, perMinute / 6), perMinute, clock);
        this.forUnknown = new RateLimit(Math.max(1, perMinute / 6), perMinute, clock);
        this.answers = Caffeine.newBuilder()
                .maximumWeight(MAX_CACHED_CHARACTERS)
                .<String, Answer>weigher((token, answer) -> token.length() + answer.size)
                .expireAfter(Expiry.<String, Answer>writing((token, answer) -> lifeOf(answer)))
                .ticker(Deadline.tickerOf(clock))
                .buildAsync();
    }

    /** The issuer's reply, which has a boolean {@code active}. */
    public Map<String, Object> ask(String token, boolean signatureValid) throws IssuerException {
        Call<Answer> mine = new Call<>();
        Call<Answer> call = (Call<Answer>) answers.get(token, (key, executor) -> mine);
        Outage known = outage;
        if (call == mine) {
            try {
                mine.complete(call(token, signatureValid));
            } finally {
                // After an unchecked exception, this releases the requests that wait.
                mine.cancel(false);
            }
        } else if (known != null && !call.isDone()) {
            throw known.cause;
        }
        Answer answer = waitingRoom.await(call);
        if (answer.failure != null) {
            throw answer.failure;
        }
        return answer.reply;
    }

    private Answer call(String token, boolean signatureValid) {
        ByteBuffer digest = ByteBuffer.wrap(Sha512DigestUtils.sha(token));
        int others = callers.getAndIncrement();
        try {
            admit(others, signatureValid || onceActive.getIfPresent(digest) != null ? forKnown : forUnknown);
            Answer answer = post(token);
            if (!signatureValid && Boolean.TRUE.equals(answer.reply.get("active"))) {
                onceActive.put(digest, true);
            } else {
                onceActive.invalidate(digest);
            }
            return answer;
        } catch (IssuerException e) {
            // A failure reaches the requests that wait, and is not cached.
            answers.asMap().remove(token);
            return new Answer(Map.of(), 0, e);
        } finally {
            callers.decrementAndGet();
        }
    }

    private void admit(int otherCallers, RateLimit limit) throws IssuerException {
        Outage known = outage;
        if (known != null && (otherCallers > 0 || !known.pause.isOver())) {
            throw known.cause;
        }
        if (otherCallers >= WaitingRoom.SEATS) {
            throw new IssuerException(WaitingRoom.FULL);
        }
        if (!limit.tryUse()) {
            throw new IssuerException("tokengate.introspection.calls-per-minute is used up");
        }
    }

    private Answer post(String token) throws IssuerException {
        Outage before = outage;
        long repliesBefore = replies.get();
        try {
            URI url = endpoint != null ? URI.create(endpoint) : discovery.endpoint("introspection_endpoint");
            Map<String, String> form = Map.of("token", token, "token_type_hint", "access_token");
            IssuerReply reply = credentials.post(http, url, form, Map.of());
            replies.incrementAndGet();
            // A call that was already under way must not end a pause that the issuer has asked for since.
            if (before != null) {
                outage = null;
            }
            return new Answer(resultIn(reply), reply.body().length(), null);
        } catch (IssuerException e) {
            // One stuck call among answered ones is no outage.
            if (e.kind() == IssuerException.Kind.TIMEOUT && replies.get() == repliesBefore) {
                outage = new Outage(e, Deadline.after(PAUSE_AFTER_TIMEOUT, clock));
            }
            discovery.forget();
            throw e;
        }
    }

    private Map<String, Object> resultIn(IssuerReply reply) throws IssuerException {
        if (reply.status() == 429) {
            Duration pause = pauseAskedBy(reply);
            IssuerException limit = new IssuerException("the issuer's rate limit (HTTP 429) holds until "
                    + clock.instant().plus(pause));
            outage = new Outage(limit, Deadline.after(pause, clock));
            throw limit;
        }
        if (reply.status() == 400 || reply.status() == 401) {
            throw new IssuerException(
                    reply.url() + " answered HTTP " + reply.status() + "; check tokengate.client.id and .secret");
        }
        Map<String, Object> document = reply.document();
        if (!(document.get("active") instanceof Boolean)) {
            throw new IssuerException(reply.url() + " did not say whether the token is active");
        }
        return document;
    }

    /** Okta names the epoch second at which its window ends; others name a number of seconds. */
    private Duration pauseAskedBy(IssuerReply reply) {
        Duration asked = reply.number("X-Rate-Limit-Reset")
                .map(second -> Duration.between(clock.instant(), Instant.ofEpochSecond(second)))
                .or(() -> reply.number("Retry-After").map(Duration::ofSeconds))
                .orElse(DEFAULT_PAUSE);
        return Collections.min(List.of(LONGEST_PAUSE, Collections.max(List.of(asked, Duration.ofSeconds(1)))));
    }

    private Duration lifeOf(Answer answer) {
        if (Boolean.TRUE.equals(answer.reply.get("active")) && answer.reply.get("exp") instanceof Number expiry) {
            double millisLeft = expiry.doubleValue() * 1000 - clock.millis();
            return Duration.ofMillis((long) Math.max(0, Math.min(millisLeft, (double) cacheFor.toMillis())));
        }
        return cacheFor;
    }
}
