package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Makes a bean depend on a setting. Unlike Spring's conditions, it reads the value as {@link Settings} does. */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@Conditional(WhenSet.Reader.class)
public @interface WhenSet {
    Choice value();

    enum Choice {
        COOKIE,
        INSPECTOR,
        EMBEDDED_STORE,
        REDIS_STORE,
        EVENT_HOOK,
        LOGOUT_HOOK
    }

    final class Reader implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            Settings settings = requireNonNull(context.getBeanFactory()).getBean(Settings.BEAN, Settings.class);
            return switch (metadata.getAnnotations().get(WhenSet.class).getEnum("value", Choice.class)) {
                case COOKIE -> settings.cookie().enabled();
                case INSPECTOR -> settings.inspector().enabled();
                case EMBEDDED_STORE -> settings.revocation().store() == RevocationSettings.Store.EMBEDDED;
                case REDIS_STORE -> settings.revocation().store() == RevocationSettings.Store.REDIS;
                case EVENT_HOOK -> settings.hooks().okta().secret() != null;
                case LOGOUT_HOOK -> settings.hooks().logout().clientId() != null;
            };
        }
    }
}
