package dev.tokengate.issuer;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.tokengate.settings.IntrospectionSettings;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Asks one issuer about tokens (RFC 7662) as rarely as it can: its quota is small, and shared by the whole org. */
public final class Introspector {
    private static final long MAX_CACHED_CHARACTERS = 8 * 1024 * 1024;
    private static final Duration DEFAULT_PAUSE = Duration.ofSeconds(10);
    private static final Duration LONGEST_PAUSE = Duration.ofMinutes(2);

    /** @param failure set when the issuer gave no verdict */
    private record Answer(
            Map<String, Object> reply, int size, @Nullable IssuerException failure) {}

    private final Discovery discovery;
    private final @Nullable URI endpoint;
    private final IssuerClient http;
    private final ClientCredentials credentials;
    private final Duration cacheFor;
    private final Clock clock;
    private final Cache<String, Answer> answers;
    private final Map<String, CompletableFuture<Answer>> underWay = new ConcurrentHashMap<>();
    private final WaitingRoom waitingRoom = new WaitingRoom();
    // Two, so that junk, which anyone can send, cannot use up the calls for tokens whose signature held.
    private final Allowance forSigned;
    private final Allowance forUnchecked;
    private volatile Instant pausedUntil = Instant.MIN;

    public Introspector(
            String issuer,
            @Nullable URI endpoint,
            IssuerClient http,
            ClientCredentials credentials,
            IntrospectionSettings settings,
            Clock clock) {
        this.discovery = new Discovery(issuer, http);
        this.endpoint = endpoint;
        this.http = http;
        this.credentials = credentials;
        this.cacheFor = settings.cacheFor();
        this.clock = clock;
        int burst = Math.max(1, settings.callsPerMinute() / 6);
        this.forSigned = new Allowance(burst, settings.callsPerMinute(), clock);
        this.forUnchecked = new Allowance(burst, settings.callsPerMinute(), clock);
        this.answers = Caffeine.newBuilder()
                .maximumWeight(MAX_CACHED_CHARACTERS)
                .<String, Answer>weigher((token, answer) -> token.length() + answer.size)
                .expireAfter(Expiry.<String, Answer>writing((token, answer) -> lifeOf(answer)))
                .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
                .build();
    }

    /** The issuer's reply, which has a boolean {@code active}. */
    public Map<String, Object> ask(String token, boolean signatureHeld) throws IssuerException {
        Answer answer = answers.getIfPresent(token);
        if (answer == null) {
            CompletableFuture<Answer> mine = new CompletableFuture<>();
            CompletableFuture<Answer> theirs = underWay.putIfAbsent(token, mine);
            answer = theirs != null ? waitingRoom.await(theirs) : answerForAll(token, signatureHeld, mine);
        }
        if (answer.failure != null) {
            throw answer.failure;
        }
        return answer.reply;
    }

    private Answer answerForAll(String token, boolean signatureHeld, CompletableFuture<Answer> shared) {
        try {
            // Another request's call may have ended between our two look-ups.
            Answer answer = answers.getIfPresent(token);
            if (answer == null) {
                answer = call(token, signatureHeld ? forSigned : forUnchecked);
            }
            shared.complete(answer);
            return answer;
        } finally {
            shared.cancel(false);
            underWay.remove(token, shared);
        }
    }

    private Answer call(String token, Allowance allowance) {
        try {
            if (clock.instant().isBefore(pausedUntil)) {
                throw new IssuerException("the issuer's rate limit holds until " + pausedUntil);
            }
            if (!allowance.tryUse()) {
                throw new IssuerException("tokengate.introspection.calls-per-minute is used up");
            }
            Map<String, String> form = Map.of("token", token, "token_type_hint", "access_token");
            IssuerReply reply = credentials.post(
                    http, endpoint != null ? endpoint : discovery.endpoint("introspection_endpoint"), form, Map.of());
            Answer answer = new Answer(verdictIn(reply), reply.body().length(), null);
            answers.put(token, answer);
            return answer;
        } catch (IssuerException e) {
            return new Answer(Map.of(), 0, e);
        }
    }

    private Map<String, Object> verdictIn(IssuerReply reply) throws IssuerException {
        if (reply.status() == 429) {
            pausedUntil = clock.instant().plus(pauseAskedBy(reply));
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
        Duration asked = number(reply, "X-Rate-Limit-Reset")
                .map(second -> Duration.between(clock.instant(), Instant.ofEpochSecond(second)))
                .or(() -> number(reply, "Retry-After").map(Duration::ofSeconds))
                .orElse(DEFAULT_PAUSE);
        return Collections.min(List.of(LONGEST_PAUSE, Collections.max(List.of(asked, Duration.ofSeconds(1)))));
    }

    private static Optional<Long> number(IssuerReply reply, String header) {
        return reply.headers()
                .firstValue(header)
                .filter(value -> value.matches("\\d{1,12}"))
                .map(Long::valueOf);
    }

    private Duration lifeOf(Answer answer) {
        if (Boolean.TRUE.equals(answer.reply.get("active")) && answer.reply.get("exp") instanceof Number expiry) {
            double millisLeft = expiry.doubleValue() * 1000 - clock.millis();
            return Duration.ofMillis((long) Math.max(0, Math.min(millisLeft, (double) cacheFor.toMillis())));
        }
        return cacheFor;
    }
}
