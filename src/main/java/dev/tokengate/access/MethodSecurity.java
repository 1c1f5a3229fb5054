package dev.tokengate.access;

import dev.tokengate.settings.SettingsException;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.aop.support.StaticMethodMatcherPointcut;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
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
@Import({Gate.class, Callers.class, RequiresManager.class})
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

    /** A handler's fault closes its route instead, which {@link Endpoints} reports. */
    @Bean
    static SmartInitializingSingleton tokengateRuleAudit(ConfigurableListableBeanFactory beans) {
        return () -> {
            boolean inServer = beans.getBeanNamesForType(ServerRules.class, false, false).length > 0;
            beans.getBeanNamesIterator().forEachRemaining(name -> {
                Object made = beans.getSingleton(name);
                Class<?> type = made == null || made instanceof FactoryBean
                        ? beans.getType(name, false)
                        : AopProxyUtils.ultimateTargetClass(made);
                if (type != null && !Rules.isFrameworks(type)) {
                    audit(name, ClassUtils.getUserClass(type), made instanceof FactoryBean ? null : made, inServer);
                }
            });
        };
    }

    private static void audit(String name, Class<?> type, @Nullable Object made, boolean inServer) {
        for (Method method : Rules.methodsOf(type)) {
            Declaration declared = Declaration.of(type, method);
            boolean routed = Rules.isHandler(type, method);
            String fault = Rules.missingVariable(type, method, declared.requirements());
            fault = fault != null || routed ? fault : declared.fault(inServer);
            boolean guarded = !declared.requirements().isEmpty() || (inServer && declared.bySpring());
            if (fault == null && !routed && guarded && made != null && !AopUtils.isAopProxy(made)) {
                fault = "the bean was made before method security, or outside Spring, so it has no proxy";
            }
            if (fault != null) {
                throw new SettingsException(
                        type.getName() + "#" + method.getName() + " (the bean " + name + ")",
                        "has a rule that cannot be enforced: " + fault,
                        "Change the method, or remove the annotation.");
            }
        }
    }
}
