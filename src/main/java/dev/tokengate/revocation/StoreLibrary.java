package dev.tokengate.revocation;

import static dev.tokengate.settings.SettingsException.require;
import static java.util.Objects.requireNonNull;

import dev.tokengate.settings.SettingsReader;
import java.util.stream.Stream;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.ClassUtils;

/** Fails startup with the missing dependency's name. As a condition, it runs before the store's classes are loaded. */
final class StoreLibrary implements Condition {
    @Override
    public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
        RevocationSettings.Store store = SettingsReader.settingsOf(
                        requireNonNull(context.getBeanFactory()), context.getEnvironment())
                .feature(RevocationSettings.class)
                .store();
        if (store == RevocationSettings.Store.EMBEDDED) {
            requireLibrary(context, "org.xerial:sqlite-jdbc", "org.sqlite.JDBC");
        } else if (store == RevocationSettings.Store.REDIS) {
            requireLibrary(
                    context,
                    "org.springframework.boot:spring-boot-starter-data-redis",
                    "io.lettuce.core.RedisClient",
                    "org.springframework.boot.data.redis.autoconfigure.DataRedisProperties");
        }
        return true;
    }

    private static void requireLibrary(ConditionContext context, String dependency, String... classes) {
        require(
                Stream.of(classes).allMatch(name -> ClassUtils.isPresent(name, context.getClassLoader())),
                "tokengate.revocation.store",
                "needs a library that this application lacks",
                "Add the dependency " + dependency + ".");
    }
}
