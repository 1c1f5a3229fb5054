package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.credential.ReplayMemory;
import dev.tokengate.revocation.Denylist;
import dev.tokengate.settings.WhenSet;
import io.lettuce.core.SocketOptions;
import java.time.Clock;
import java.time.Duration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.data.redis.autoconfigure.DataRedisProperties;
import org.springframework.boot.data.redis.autoconfigure.LettuceClientConfigurationBuilderCustomizer;
import org.springframework.boot.data.redis.autoconfigure.LettuceClientOptionsBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

/** The Redis store, on the connection that Spring makes from {@code spring.data.redis.*}. */
@AutoConfiguration
@WhenSet(WhenSet.Choice.REDIS_STORE)
class RedisStoreConfiguration {
    /** Lettuce's own default is a minute, far longer than a request or Okta's hook can wait. */
    private static final Duration TIMEOUT = Duration.ofSeconds(1);

    @Bean
    LettuceClientConfigurationBuilderCustomizer redisTimeout(DataRedisProperties properties) {
        return client -> client.commandTimeout(requireNonNullElse(properties.getTimeout(), TIMEOUT));
    }

    /** The store reconnects by itself. Lettuce would queue commands meanwhile, and send some of them twice. */
    @Bean
    LettuceClientOptionsBuilderCustomizer redisWithoutQueue(DataRedisProperties properties) {
        return options -> options.autoReconnect(false)
                .socketOptions(SocketOptions.builder()
                        .connectTimeout(requireNonNullElse(properties.getConnectTimeout(), TIMEOUT))
                        .build());
    }

    @Bean
    RedisLink redisLink(StringRedisTemplate redis) {
        return new RedisLink(redis);
    }

    @Bean
    RedisStore redisStore(LettuceConnectionFactory connections, RedisLink link, Denylist denylist, Clock clock) {
        return new RedisStore(connections, link, denylist, clock);
    }

    @Bean
    ReplayMemory redisReplayMemory(RedisLink link, Clock clock) {
        return new RedisReplayMemory(link, clock);
    }
}
