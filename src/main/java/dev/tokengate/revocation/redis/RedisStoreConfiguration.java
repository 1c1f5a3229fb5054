package dev.tokengate.revocation.redis;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.RevocationSettings;
import dev.tokengate.revocation.StoreLock;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TokengateClock;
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
@WhenSet("tokengate.revocation.store=redis")
class RedisStoreConfiguration {
    private final SharedConnection connection = new SharedConnection();
    private final StoreLock lock = new StoreLock();
    private final RedisMirror mirror;
    private final RevocationSettings settings;
    private final Denylist denylist;

    RedisStoreConfiguration(Settings settings, Denylist denylist) {
        this.settings = settings.feature(RevocationSettings.class);
        this.denylist = denylist;
        this.mirror = new RedisMirror(connection, lock, denylist, this.settings.createStore());
    }

    @Bean
    RedisConnector tokengateRedisConnector(
            Environment environment,
            ObjectProvider<DataRedisConnectionDetails> details,
            ObjectProvider<SslBundles> bundles) {
        RedisAddress address = RedisAddress.of(environment, details.getIfAvailable(), bundles.getIfAvailable());
        return new RedisConnector(address, settings.keyPrefix());
    }

    @Bean
    RedisFollower tokengateRedisFollower(RedisConnector connector, @TokengateClock Clock clock) {
        return new RedisFollower(connector, connection, mirror, denylist, clock);
    }

    @Bean
    RedisStore tokengateStore(RedisFollower follower, @TokengateClock Clock clock) {
        return new RedisStore(connection, lock, mirror, follower, denylist, clock);
    }
}
