package dev.tokengate.lint;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.context.reactive.ReactiveWebApplicationContext;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.web.servlet.DispatcherServlet;

@AutoConfiguration
public class LintConfiguration {
    @Bean
    static AnnotationLint tokengateAnnotationLint(ConfigurableListableBeanFactory beans, ApplicationContext context) {
        return new AnnotationLint(beans, context instanceof ReactiveWebApplicationContext);
    }

    @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
    @ConditionalOnClass(DispatcherServlet.class)
    @Import(ClosedHandlers.class)
    static class ForMvc {}
}
