package dev.tokengate.mvc;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.access.Callers;
import dev.tokengate.access.Denial;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.servlet.DenialFilter;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.method.ControllerAdviceBean;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.method.annotation.ExceptionHandlerMethodResolver;
import org.springframework.web.servlet.HandlerExceptionResolver;
import org.springframework.web.servlet.ModelAndView;

/** Keeps a refusal from an {@code @ExceptionHandler} for Exception, which would make it a 500. One that names it wins. */
@Order(Ordered.HIGHEST_PRECEDENCE)
final class RefusalResolver implements HandlerExceptionResolver {
    private final Supplier<List<ControllerAdviceBean>> advice;
    private final Map<Class<?>, ExceptionHandlerMethodResolver> handlersOf = new ConcurrentHashMap<>();
    private final Callers callers;
    private final Refusals refusals;
    private final boolean hasOurDecoder;

    RefusalResolver(ApplicationContext context, Callers callers, Refusals refusals, Policy policy) {
        this.hasOurDecoder = policy.hasIssuers();
        this.advice = SingletonSupplier.of(() -> ControllerAdviceBean.findAnnotatedBeans(context));
        this.callers = callers;
        this.refusals = refusals;
    }

    @Override
    public @Nullable ModelAndView resolveException(
            HttpServletRequest request, HttpServletResponse response, @Nullable Object handler, Exception failure) {
        if (failure instanceof Refusal.Carrier carrier && !isNamedByApplication(failure, handler)) {
            try {
                refusals.write(request, response, carrier.refusal());
                return new ModelAndView();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        AccessDeniedException denial = Denial.in(failure);
        if (denial == null) {
            return null;
        }
        Refusal refusal = callers.explain(denial);
        boolean lacksToken = callers.authentication() == null && request.getAttribute(DenialFilter.ENTERED) != null;
        // Beside another decoder, a denial that is not ours goes where it would on stock Spring.
        boolean bypasses = Denial.ourRefusal(denial) != null || (hasOurDecoder && (refusal != null || lacksToken));
        if (bypasses && !isNamedByApplication(denial, handler)) {
            // On to the filter chain, whose entry point or denied handler answers.
            request.setAttribute(Refusals.NEEDS_BODY, true);
            throw denial;
        }
        if (refusal != null) {
            refusals.record(request, response, refusal);
        }
        return null;
    }

    private boolean isNamedByApplication(Exception failure, @Nullable Object handler) {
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
