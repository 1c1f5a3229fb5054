package dev.tokengate.server;

import jakarta.validation.Validator;
import java.util.List;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingClass;
import org.springframework.boot.http.converter.autoconfigure.ServerHttpMessageConvertersCustomizer;
import org.springframework.boot.validation.autoconfigure.ValidationAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.http.MediaType;
import org.springframework.http.converter.ByteArrayHttpMessageConverter;
import org.springframework.validation.beanvalidation.SpringValidatorAdapter;

/** springdoc brings Hibernate Validator and Jackson 2, and Spring MVC would set up both at startup: 1,000 classes. */
@AutoConfiguration(after = ValidationAutoConfiguration.class)
@Conditional(ServerEnvironment.InServer.class)
class UnusedLibraries {
    private static final String BOOTS_VALIDATOR = "defaultValidator";

    @Bean
    @ConditionalOnBean(name = BOOTS_VALIDATOR)
    static BeanFactoryPostProcessor deferValidator() {
        return beans -> {
            BeanDefinition real = beans.getBeanDefinition(BOOTS_VALIDATOR);
            real.setLazyInit(true);
            beans.getBeanDefinition("deferredValidator").setPrimary(real.isPrimary());
            real.setPrimary(false);
        };
    }

    /** Spring MVC gets this one, so the real validator is built when {@code @Valid} is first checked. */
    @Bean
    @ConditionalOnBean(name = BOOTS_VALIDATOR)
    static SpringValidatorAdapter deferredValidator(@Lazy @Qualifier(BOOTS_VALIDATOR) Validator validator) {
        return new SpringValidatorAdapter(validator);
    }

    /** Spring would read and write YAML bodies with Jackson 2. It has no switch for that, so a placeholder stands in. */
    @Bean
    @Order(Ordered.HIGHEST_PRECEDENCE)
    @ConditionalOnMissingClass("tools.jackson.dataformat.yaml.YAMLMapper")
    ServerHttpMessageConvertersCustomizer noYamlBodies() {
        ByteArrayHttpMessageConverter placeholder = new ByteArrayHttpMessageConverter();
        placeholder.setSupportedMediaTypes(List.of(MediaType.APPLICATION_YAML));
        return converters -> converters
                .withYamlConverter(placeholder)
                .configureMessageConvertersList(all -> all.remove(placeholder));
    }
}
