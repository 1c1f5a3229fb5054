package dev.tokengate.access;

import static java.util.Objects.requireNonNull;

import dev.tokengate.requirement.Requirement;
import java.lang.reflect.Method;
import java.util.List;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.security.authorization.AuthorizationDeniedException;
import org.springframework.security.authorization.method.AuthorizationAdvisor;
import org.springframework.security.authorization.method.AuthorizationInterceptorsOrder;
import org.springframework.util.ClassUtils;

/**
 * Puts {@link Requires} under Spring's method security. Spring's own interceptor would format two log messages on
 * every call, at any level. An advisor is made before all other beans, so it looks its own up late.
 */
public abstract class RequiresAdvisor extends StaticMethodMatcherPointcutAdvisor implements AuthorizationAdvisor {
    protected RequiresAdvisor() {
        setAdvice(this);
        setClassFilter(type -> !GuardedMethods.isFrameworks(type));
        // Ahead of Spring's own annotations.
        setOrder(AuthorizationInterceptorsOrder.PRE_FILTER.getOrder() - 1);
    }

    /** For a caller who is known on the calling thread. */
    public static RequiresAdvisor onThread(Supplier<Callers> callers) {
        return new RequiresAdvisor() {
            @Override
            public @Nullable Object invoke(MethodInvocation call) throws Throwable {
                callers.get().require(requirementsOf(call), Callers.pathVariables(), () -> call);
                return call.proceed();
            }
        };
    }

    @Override
    public boolean matches(Method method, Class<?> type) {
        return !Declaration.of(type, method).requirements().isEmpty()
                && GuardedMethods.takesProxy(ClassUtils.getUserClass(type));
    }

    /** A Spring Data repository has its annotations on the proxy's interface, and a target that knows nothing of them. */
    protected static List<Requirement> requirementsOf(MethodInvocation call) {
        Object bean = requireNonNull(call.getThis());
        for (Class<?> type : List.of(bean.getClass(), AopUtils.getTargetClass(bean))) {
            List<Requirement> declared = Declaration.of(type, call.getMethod()).requirements();
            if (!declared.isEmpty()) {
                return declared;
            }
        }
        throw new AuthorizationDeniedException("The method's @Requires cannot be found.");
    }
}
