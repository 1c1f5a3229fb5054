package dev.tokengate.mvc;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.access.Callers;
import dev.tokengate.refusal.ExceptionHandlers;
import java.util.ArrayList;
import java.util.List;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.handler.MappedInterceptor;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerAdapter;

/** Joins Spring MVC through beans that it always finds. An application can switch a WebMvcConfigurer off. */
@ConditionalOnClass(DispatcherServlet.class)
@Import({Endpoints.class, HandlerGuard.class, MvcHandlers.class, ExceptionHandlers.class, RefusalResolver.class})
public class MvcConfiguration {
    @Bean
    static MappedInterceptor tokengateHandlerGuard(HandlerGuard guard) {
        return new MappedInterceptor(null, guard);
    }

    @Bean
    static BeanPostProcessor tokengateHandlerArguments(
            ObjectProvider<Callers> callers, ObjectProvider<StrictHost> hosts) {
        return new BeanPostProcessor() {
            @Override
            public Object postProcessBeforeInitialization(Object bean, String name) {
                if (bean instanceof RequestMappingHandlerAdapter adapter) {
                    List<HandlerMethodArgumentResolver> resolvers =
                            new ArrayList<>(requireNonNullElse(adapter.getCustomArgumentResolvers(), List.of()));
                    resolvers.add(0, new CallerArgument(SingletonSupplier.of(callers::getObject)));
                    adapter.setCustomArgumentResolvers(resolvers);
                    StrictHost host = hosts.getIfAvailable();
                    adapter.setRequestBodyAdvice(List.of(new BodyLimit(host == null ? null : host.bodyKibibytes())));
                }
                return bean;
            }
        };
    }
}
