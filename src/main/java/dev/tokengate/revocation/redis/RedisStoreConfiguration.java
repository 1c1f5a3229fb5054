package dev.tokengate.revocation.redis;

import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.revocation.Denylist;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import java.time.Clock;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/** The Redis store. It reads {@code spring.data.redis.*}, and leaves an application's own Redis client alone. */
@AutoConfiguration
@WhenSet(WhenSet.Choice.REDIS_STORE)
class RedisStoreConfiguration {
    @Bean
    RedisDialer tokengateRedisDialer(
            Environment environment,
            ObjectProvider<DataRedisConnectionDetails> details,
            ObjectProvider<SslBundles> bundles) {
        return new RedisDialer(RedisAddress.of(environment, details.getIfAvailable(), bundles.getIfAvailable()));
    }

    @Bean
    RedisLink tokengateRedisLink(RedisDialer dialer, Settings settings) {
        return new RedisLink(dialer, settings.revocation().keyPrefix());
    }

    @Bean
    RedisMirror tokengateRedisMirror(RedisLink link, Denylist denylist, Settings settings) {
        return new RedisMirror(link, denylist, settings.revocation().createStore());
    }

    @Bean
    RedisFollower tokengateRedisFollower(
            RedisDialer dialer, RedisLink link, RedisMirror mirror, Denylist denylist, Settings settings) {
        return new RedisFollower(
                dialer, link, mirror, denylist, settings.revocation().keyPrefix());
    }

    @Bean
    RedisStore tokengateStore(RedisLink link, RedisMirror mirror, RedisFollower follower, Denylist denylist) {
        return new RedisStore(link, mirror, follower, denylist);
    }

    @Bean
    ReplayMemory tokengateRedisReplayMemory(RedisLink link, Clock clock) {
        return new RedisReplayMemory(link, clock);
    }
}
