package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.stream.Stream;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.ClassUtils;

/** Makes a bean depend on settings, all of which must hold. It reads their values as {@link Settings} does. */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@Conditional(WhenSet.Reader.class)
public @interface WhenSet {
    Choice[] value();

    enum Choice {
        API,
        GATEWAY,
        ROUTES_FILE,
        RESOURCES,
        COOKIE,
        INSPECTOR,
        ANY_STORE,
        EMBEDDED_STORE,
        REDIS_STORE,
        EVENT_HOOK,
        LOGOUT_HOOK
    }

    final class Reader implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            Settings settings =
                    SettingsReader.settingsOf(requireNonNull(context.getBeanFactory()), context.getEnvironment());
            return Stream.of(metadata.getAnnotations().get(WhenSet.class).getEnumArray("value", Choice.class))
                    .allMatch(choice -> holds(choice, settings, context));
        }

        private static boolean holds(Choice choice, Settings settings, ConditionContext context) {
            RevocationSettings.Store store = settings.revocation().store();
            return switch (choice) {
                case API -> settings.api().enabled();
                case GATEWAY -> settings.gateway().enabled();
                case ROUTES_FILE -> settings.routesFile() != null;
                case RESOURCES -> !settings.resources().isEmpty();
                case COOKIE -> settings.cookie().enabled();
                case INSPECTOR -> settings.inspector().enabled();
                case ANY_STORE -> store != RevocationSettings.Store.NONE;
                case EMBEDDED_STORE ->
                    store == RevocationSettings.Store.EMBEDDED
                            && has(context, "org.sqlite.JDBC", "org.xerial:sqlite-jdbc");
                case REDIS_STORE ->
                    store == RevocationSettings.Store.REDIS
                            && Stream.of(
                                            "io.lettuce.core.RedisClient",
                                            "org.springframework.boot.data.redis.autoconfigure.DataRedisProperties")
                                    .allMatch(type -> has(
                                            context, type, "org.springframework.boot:spring-boot-starter-data-redis"));
                case EVENT_HOOK -> settings.hooks().okta().secret() != null;
                case LOGOUT_HOOK -> settings.hooks().logout().clientId() != null;
            };
        }

        private static boolean has(ConditionContext context, String driver, String dependency) {
            if (!ClassUtils.isPresent(driver, context.getClassLoader())) {
                throw new SettingsException(
                        "tokengate.revocation.store",
                        "needs a library that this application lacks",
                        "Add the dependency " + dependency + ".");
            }
            return true;
        }
    }
}
