package dev.tokengate.autoconfigure;

import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.issuer.RemoteKeys;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.token.Reason;
import dev.tokengate.token.TokenCache;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.function.ToLongFunction;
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
                counter(
                        registry,
                        "decisions",
                        decisions,
                        all -> all.count(null),
                        "outcome",
                        "allowed",
                        "reason",
                        "none");
                counter(registry, "audit.dropped", decisions, Decisions::droppedRecords);
                for (Reason reason : Reason.values()) {
                    counter(
                            registry,
                            "decisions",
                            decisions,
                            all -> all.count(reason),
                            "outcome",
                            Decisions.outcomeOf(reason),
                            "reason",
                            reason.code());
                }
            });
            counter(registry, "cache.requests", cache, TokenCache::hits, "result", "hit");
            counter(registry, "cache.requests", cache, TokenCache::misses, "result", "miss");
            Gauge.builder("tokengate.cache.size", cache, TokenCache::bytes)
                    .baseUnit("bytes")
                    .register(registry);
            for (Issuer issuer : issuers.all()) {
                if (issuer.keys() instanceof RemoteKeys keys) {
                    counter(
                            registry,
                            "keys.fetches",
                            keys,
                            all -> all.fetches(true),
                            "issuer",
                            issuer.name(),
                            "result",
                            "success");
                    counter(
                            registry,
                            "keys.fetches",
                            keys,
                            all -> all.fetches(false),
                            "issuer",
                            issuer.name(),
                            "result",
                            "failure");
                    Gauge.builder("tokengate.keys.age", keys, all -> ageInSeconds(all, clock))
                            .baseUnit("seconds")
                            .tag("issuer", issuer.name())
                            .register(registry);
                }
            }
        };
    }

    private static <T> void counter(
            MeterRegistry registry, String name, T of, ToLongFunction<T> count, String... tags) {
        FunctionCounter.builder("tokengate." + name, of, same -> (double) count.applyAsLong(same))
                .tags(tags)
                .register(registry);
    }

    private static double ageInSeconds(RemoteKeys keys, Clock clock) {
        Instant loaded = keys.status().lastRefresh();
        return loaded == null
                ? Double.NaN
                : Duration.between(loaded, clock.instant()).toMillis() / 1000.0;
    }
}
