package dev.tokengate.access;

import dev.tokengate.requirement.Authorizer;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInvocation;
import org.springframework.aop.support.StaticMethodMatcherPointcut;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Role;
import org.springframework.security.authorization.AuthorizationEventPublisher;
import org.springframework.security.authorization.AuthorizationManager;
import org.springframework.security.authorization.AuthorizationResult;
import org.springframework.security.authorization.method.AuthorizationInterceptorsOrder;
import org.springframework.security.authorization.method.AuthorizationManagerBeforeMethodInterceptor;
import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;

/** Puts {@link Requires} under Spring's method security, and stops the start at a rule that would do nothing. */
@Import({Authorizer.class, Callers.class, RequiresManager.class})
public class MethodSecurity {
    static final String INTERCEPTOR = "tokengateRequiresInterceptor";

    /** Made before all other beans, so it looks them up late. */
    @Bean(INTERCEPTOR)
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static AuthorizationManagerBeforeMethodInterceptor interceptor(
            ObjectProvider<RequiresManager> managers, ObjectProvider<AuthorizationEventPublisher> publishers) {
        Supplier<RequiresManager> manager = SingletonSupplier.of(managers::getObject);
        Supplier<Optional<AuthorizationEventPublisher>> events =
                SingletonSupplier.of(() -> Optional.ofNullable(publishers.getIfUnique()));
        StaticMethodMatcherPointcut declared = new StaticMethodMatcherPointcut() {
            @Override
            public boolean matches(Method method, Class<?> type) {
                return !Declaration.of(type, method).requirements().isEmpty()
                        && Rules.takesProxy(ClassUtils.getUserClass(type));
            }
        };
        declared.setClassFilter(type -> !Rules.isFrameworks(type));
        AuthorizationManager<MethodInvocation> late = (caller, call) -> {
            AuthorizationResult result = manager.get().authorize(caller, call);
            events.get().ifPresent(publisher -> publisher.publishAuthorizationEvent(caller::get, call, result));
            return result;
        };
        AuthorizationManagerBeforeMethodInterceptor interceptor =
                new AuthorizationManagerBeforeMethodInterceptor(declared, late);
        interceptor.setOrder(AuthorizationInterceptorsOrder.PRE_FILTER.getOrder() - 1);
        return interceptor;
    }

    @Bean
    static RuleAudit tokengateRuleAudit(ConfigurableListableBeanFactory beans) {
        return new RuleAudit(beans);
    }
}
