package dev.tokengate.revocation;

import dev.tokengate.settings.RevocationSettings;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;
import org.springframework.context.EnvironmentAware;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Keeps what comes with the Redis library out of the start: all of it, but for the connection when Redis is the store. */
@Order(Ordered.HIGHEST_PRECEDENCE) // Ahead of the filter that would load its classes to see whether they exist.
final class RedisOnDemand implements AutoConfigurationImportFilter, EnvironmentAware {
    private static final List<String> BROUGHT_BY_REDIS = Stream.of("data.redis", "data.autoconfigure", "netty")
            .map(module -> "org.springframework.boot." + module + ".")
            .toList();
    private static final String CONNECTION =
            "org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration";

    private boolean redisIsTheStore;

    @Override
    public void setEnvironment(Environment environment) {
        redisIsTheStore = isChosen(environment);
    }

    @Override
    public boolean[] match(@Nullable String[] candidates, AutoConfigurationMetadata metadata) {
        boolean[] wanted = new boolean[candidates.length];
        for (int i = 0; i < candidates.length; i++) {
            String name = candidates[i];
            // Spring also asks about the classes that an auto-configuration imports.
            wanted[i] = name == null
                    || !name.endsWith("AutoConfiguration")
                    || BROUGHT_BY_REDIS.stream().noneMatch(name::startsWith)
                    || (redisIsTheStore && name.equals(CONNECTION));
        }
        return wanted;
    }

    private static boolean isChosen(Environment environment) {
        return RevocationSettings.storeIn(environment) == RevocationSettings.Store.REDIS;
    }

    static final class Chosen implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            return isChosen(context.getEnvironment());
        }
    }

    static final class NotChosen implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            return !isChosen(context.getEnvironment());
        }
    }
}
