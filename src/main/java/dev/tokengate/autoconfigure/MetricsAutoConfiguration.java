package dev.tokengate.autoconfigure;

import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.issuer.RemoteKeys;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.token.Reason;
import dev.tokengate.token.TokenCache;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;

/** Decisions, the cache and the keys as meters, for an application that has Micrometer. */
@AutoConfiguration
@ConditionalOnClass(MeterBinder.class)
class MetricsAutoConfiguration {
    @Bean
    MeterBinder tokengateMetrics(
            ObjectProvider<Decisions> counted, TokenCache cache, Issuers issuers, @TokengateClock Clock clock) {
        return registry -> {
            counted.ifAvailable(decisions -> {
                counter(registry, "audit.dropped", Tags.empty(), decisions, Decisions::droppedRecords);
                bindDecisions(registry, decisions, null);
                Stream.of(Reason.values()).forEach(reason -> bindDecisions(registry, decisions, reason));
            });
            counter(registry, "cache.requests", Tags.of("result", "hit"), cache, TokenCache::hits);
            counter(registry, "cache.requests", Tags.of("result", "miss"), cache, TokenCache::misses);
            Gauge.builder("tokengate.cache.size", cache, TokenCache::bytes)
                    .baseUnit("bytes")
                    .register(registry);
            for (Issuer issuer : issuers.all()) {
                if (issuer.keys() instanceof RemoteKeys keys) {
                    bindKeys(registry, keys, Tags.of("issuer", issuer.name()), clock);
                }
            }
        };
    }

    private static void bindDecisions(MeterRegistry registry, Decisions decisions, @Nullable Reason reason) {
        Tags tags = Tags.of("outcome", Decisions.outcomeOf(reason), "reason", Decisions.codeOf(reason));
        counter(registry, "decisions", tags, decisions, all -> all.count(reason));
    }

    private static void bindKeys(MeterRegistry registry, RemoteKeys keys, Tags issuer, Clock clock) {
        counter(registry, "keys.fetches", issuer.and("result", "success"), keys, all -> all.fetches(true));
        counter(registry, "keys.fetches", issuer.and("result", "failure"), keys, all -> all.fetches(false));
        Gauge.builder(
                        "tokengate.keys.age",
                        keys,
                        all -> secondsSince(all.status().lastRefresh(), clock))
                .baseUnit("seconds")
                .tags(issuer)
                .register(registry);
    }

    private static <T> void counter(MeterRegistry registry, String name, Tags tags, T of, ToDoubleFunction<T> count) {
        registry.more().counter("tokengate." + name, tags, of, count);
    }

    private static double secondsSince(@Nullable Instant then, Clock clock) {
        return then == null
                ? Double.NaN
                : Duration.between(then, clock.instant()).toMillis() / 1000.0;
    }
}
