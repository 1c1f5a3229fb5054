package dev.tokengate.refusal;

import static java.util.Objects.requireNonNullElse;

import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.method.ControllerAdviceBean;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.method.annotation.ExceptionHandlerMethodResolver;

/** The application's {@code @ExceptionHandler} methods. One for Exception would make a refusal a 500. */
public final class ExceptionHandlers {
    private final Supplier<List<ControllerAdviceBean>> advice;
    private final Map<Class<?>, ExceptionHandlerMethodResolver> handlersOf = new ConcurrentHashMap<>();

    public ExceptionHandlers(ApplicationContext context) {
        this.advice = SingletonSupplier.of(() -> ControllerAdviceBean.findAnnotatedBeans(context));
    }

    /** Whether one of them, for this handler, names the failure's type and is no catch-all. */
    public boolean name(Throwable failure, @Nullable Object handler) {
        Class<?> controller = handler instanceof HandlerMethod method ? method.getBeanType() : Object.class;
        Stream<Class<?>> advisers = advice.get().stream()
                .filter(bean -> bean.isApplicableToBeanType(controller))
                .map(bean -> requireNonNullElse(bean.getBeanType(), Object.class));
        return Stream.concat(Stream.of(controller), advisers).anyMatch(type -> {
            ExceptionHandlerMethodResolver methods =
                    handlersOf.computeIfAbsent(type, ExceptionHandlerMethodResolver::new);
            Method chosen = methods.resolveMethodByExceptionType(failure.getClass());
            return chosen != null && !chosen.equals(methods.resolveMethodByExceptionType(RuntimeException.class));
        });
    }
}
