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

/** Makes a bean depend on a setting. Unlike {@code @ConditionalOnProperty}, it sees aliases, lists and secret files. */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@Conditional(WhenSet.OnSetting.class)
public @interface WhenSet {
    /** As {@link SettingsReader#isSet} takes it. An unknown name fails startup. */
    String value();

    final class OnSetting implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            String setting = metadata.getAnnotations().get(WhenSet.class).getString("value");
            return SettingsReader.of(requireNonNull(context.getBeanFactory()), context.getEnvironment())
                    .isSet(setting);
        }
    }
}
