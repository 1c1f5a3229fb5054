package dev.tokengate.revocation;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.settings.FeatureSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsReader;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Where the denylist is kept.
 *
 * @param createStore whether a store that does not exist is made, empty; otherwise it is an error
 * @param keyPrefix what every key in Redis starts with
 */
@ConfigurationProperties("tokengate.revocation")
public record RevocationSettings(
        @DefaultValue("none") Store store,
        @DefaultValue("true") boolean createStore,
        @DefaultValue(RevocationSettings.DEFAULT_PREFIX) String keyPrefix)
        implements FeatureSettings {
    static final String DEFAULT_PREFIX = "tokengate";

    public enum Store {
        NONE,
        EMBEDDED,
        REDIS
    }

    public RevocationSettings {
        // A brace would move the keys of one list into different slots of a Cluster.
        require(
                keyPrefix.matches("[\\w.:/-]{1,100}"),
                "key-prefix",
                "is not a plain name",
                "Use up to 100 letters, digits and the signs _ - . : /");
        require(
                store == Store.REDIS || keyPrefix.equals(DEFAULT_PREFIX),
                "key-prefix",
                "is set, but the store is not Redis",
                "Set tokengate.revocation.store=redis, or remove it.");
        require(
                store != Store.NONE || createStore,
                "create-store",
                "is false, but there is no store",
                "Set tokengate.revocation.store, or remove it.");
    }

    @Override
    public void validate(Settings settings, SettingsReader reader) {
        if (store == Store.EMBEDDED) {
            requireLibrary(reader, "org.xerial:sqlite-jdbc", "org.sqlite.JDBC");
        }
        if (store == Store.REDIS) {
            String starter = "org.springframework.boot:spring-boot-starter-data-redis";
            requireLibrary(reader, starter, "io.lettuce.core.RedisURI");
            requireLibrary(reader, starter, "org.springframework.boot.data.redis.autoconfigure.DataRedisProperties");
            reader.requireResolvedUnder("spring.data.redis");
        } else if (reader.isServer() && !reader.explicitKeys().contains("tokengate.revocation.store")) {
            // By default each node of a fleet would keep a list of its own. An application has other uses for Redis.
            reader.requireNothingUnder(
                    "spring.data.redis",
                    "has no effect while the store is the embedded one",
                    "Set tokengate.revocation.store to redis, or to embedded if you mean that.");
        }
    }

    private static void requireLibrary(SettingsReader reader, String dependency, String className) {
        require(
                reader.hasClass(className),
                "tokengate.revocation.store",
                "needs a library that this application lacks",
                "Add the dependency " + dependency + ".");
    }
}
