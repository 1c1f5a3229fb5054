package dev.tokengate.revocation.redis;

import dev.tokengate.revocation.Denylist;
import dev.tokengate.revocation.RevocationSettings;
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
    @Bean
    RedisStore tokengateStore(
            Settings all,
            Environment environment,
            ObjectProvider<DataRedisConnectionDetails> details,
            ObjectProvider<SslBundles> bundles,
            Denylist denylist,
            @TokengateClock Clock clock) {
        RevocationSettings settings = all.feature(RevocationSettings.class);
        RedisAddress address = new RedisAddress(environment, details.getIfAvailable(), bundles.getIfAvailable());
        RedisConnector connector = new RedisConnector(address, settings.keyPrefix());
        return new RedisStore(connector, denylist, settings.createStore(), clock);
    }
}
