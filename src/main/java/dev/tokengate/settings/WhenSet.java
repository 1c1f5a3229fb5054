package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.support.BeanDefinitionBuilder;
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
            boolean set = SettingsReader.of(requireNonNull(context.getBeanFactory()), context.getEnvironment())
                    .isSet(setting);
            String name = "tokengateAsBuilt" + setting.replaceAll("\\W", "_");
            if (Boolean.getBoolean("spring.aot.processing")
                    && !context.getRegistry().containsBeanDefinition(name)) {
                context.getRegistry()
                        .registerBeanDefinition(
                                name,
                                BeanDefinitionBuilder.rootBeanDefinition(AsBuilt.class)
                                        .addConstructorArgValue(setting)
                                        .addConstructorArgValue(set)
                                        .setLazyInit(false)
                                        .getBeanDefinition());
            }
            return set;
        }
    }

    /** Spring's ahead-of-time processing decides conditions at build time. This fails startup if the setting has changed since. */
    final class AsBuilt implements BeanFactoryAware {
        private final String setting;
        private final boolean wasSet;

        public AsBuilt(String setting, boolean wasSet) {
            this.setting = setting;
            this.wasSet = wasSet;
        }

        @Override
        public void setBeanFactory(BeanFactory beans) {
            SettingsException.require(
                    beans.getBean(SettingsReader.class).isSet(setting) == wasSet,
                    setting.replaceFirst("=.*", ""),
                    "differs from its value at build time, where Spring AOT chose the beans",
                    "Give it the same value when you build the application.");
        }
    }
}
