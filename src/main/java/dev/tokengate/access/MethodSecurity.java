package dev.tokengate.access;

import dev.tokengate.requirement.Authorizer;
import java.lang.reflect.Method;
import org.springframework.aop.Pointcut;
import org.springframework.aop.support.StaticMethodMatcherPointcut;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Role;
import org.springframework.security.authorization.method.AuthorizationAdvisor;
import org.springframework.security.authorization.method.AuthorizationInterceptorsOrder;
import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;

/** Puts {@link Requires} under Spring's method security. */
@Import({Authorizer.class, TokenPolicy.class, Callers.class, RequiresManager.class, DeclaredScopes.class})
public class MethodSecurity {
    /** Ahead of Spring's own annotations. */
    public static final int ORDER = AuthorizationInterceptorsOrder.PRE_FILTER.getOrder() - 1;

    /** Made before all other beans, so it looks the manager up late. */
    @Bean
    @Conditional(NotReactive.class)
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static AuthorizationAdvisor tokengateRequiresAdvisor(ObjectProvider<RequiresManager> managers) {
        return new RequiresManager.Advisor(methodsWithRequires(), ORDER, SingletonSupplier.of(managers::getObject));
    }

    public static Pointcut methodsWithRequires() {
        StaticMethodMatcherPointcut declared = new StaticMethodMatcherPointcut() {
            @Override
            public boolean matches(Method method, Class<?> type) {
                return !Declaration.of(type, method).requirements().isEmpty()
                        && GuardedMethods.takesProxy(ClassUtils.getUserClass(type));
            }
        };
        declared.setClassFilter(type -> !GuardedMethods.isFrameworks(type));
        return declared;
    }
}
