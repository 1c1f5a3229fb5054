package dev.tokengate.reactive;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.token.Caller;
import dev.tokengate.token.VerifiedJwt;
import java.util.function.Supplier;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.MethodParameter;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.reactive.BindingContext;
import org.springframework.web.reactive.result.method.HandlerMethodArgumentResolver;
import org.springframework.web.reactive.result.method.annotation.ArgumentResolverConfigurer;
import org.springframework.web.reactive.result.method.annotation.RequestMappingHandlerAdapter;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Fills a handler's {@link Caller} or {@link VerifiedJwt} parameter, also in a Mono. */
public final class CallerResolver implements HandlerMethodArgumentResolver, BeanPostProcessor {
    private final Supplier<ReactiveCallers> callers;

    public CallerResolver(ObjectProvider<ReactiveCallers> callers) {
        this.callers = SingletonSupplier.of(callers::getObject);
    }

    /** Not through a WebFluxConfigurer, which an application can switch off. */
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof RequestMappingHandlerAdapter adapter) {
            ArgumentResolverConfigurer resolvers =
                    requireNonNullElse(adapter.getArgumentResolverConfigurer(), new ArgumentResolverConfigurer());
            resolvers.addCustomResolver(this);
            adapter.setArgumentResolverConfigurer(resolvers);
        }
        return bean;
    }

    static boolean needsToken(HandlerMethod handler) {
        for (MethodParameter parameter : handler.getMethodParameters()) {
            if (isOurs(parameter.getParameterType()) && !parameter.isOptional()) {
                return !OpenRoutes.isPublic(handler);
            }
        }
        return false;
    }

    @Override
    public boolean supportsParameter(MethodParameter parameter) {
        return isOurs(wantedBy(parameter));
    }

    @Override
    public Mono<Object> resolveArgument(MethodParameter parameter, BindingContext binding, ServerWebExchange exchange) {
        Mono<Object> value = callers.get()
                .token(exchange)
                .map(token -> wantedBy(parameter) == Caller.class ? token.caller() : token);
        if (parameter.getParameterType() == Mono.class) {
            return Mono.just(value);
        }
        return parameter.isOptional()
                ? value
                : value.switchIfEmpty(Mono.error(() ->
                        new IllegalStateException("A @Public method has no caller: " + parameter.getExecutable())));
    }

    private static Class<?> wantedBy(MethodParameter parameter) {
        return (parameter.getParameterType() == Mono.class ? parameter.nested() : parameter).getNestedParameterType();
    }

    private static boolean isOurs(Class<?> type) {
        return type == Caller.class || type == VerifiedJwt.class;
    }
}
