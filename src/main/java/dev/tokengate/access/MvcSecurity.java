package dev.tokengate.access;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.servlet.handler.MappedInterceptor;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerAdapter;

/** Joins Spring MVC through beans that it always finds. An application can switch a WebMvcConfigurer off. */
@Import({Endpoints.class, HandlerLookup.class, PublicRoutes.class, HandlerGuard.class})
public class MvcSecurity {
    @Bean
    static MappedInterceptor tokengateHandlerGuard(HandlerGuard guard) {
        return new MappedInterceptor(null, guard);
    }

    @Bean
    static BeanPostProcessor tokengateHandlerArguments(
            ObjectProvider<Callers> callers, ObjectProvider<ServerRules> server) {
        return new BeanPostProcessor() {
            @Override
            public Object postProcessBeforeInitialization(Object bean, String name) {
                if (bean instanceof RequestMappingHandlerAdapter adapter) {
                    List<HandlerMethodArgumentResolver> resolvers =
                            new ArrayList<>(requireNonNullElse(adapter.getCustomArgumentResolvers(), List.of()));
                    resolvers.add(0, new CallerArgument(SingletonSupplier.of(callers::getObject)));
                    adapter.setCustomArgumentResolvers(resolvers);
                    adapter.setRequestBodyAdvice(List.of(new BodyLimit(server.getIfAvailable() != null)));
                }
                return bean;
            }
        };
    }
}
