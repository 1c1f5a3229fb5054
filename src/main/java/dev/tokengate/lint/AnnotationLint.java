package dev.tokengate.lint;

import dev.tokengate.access.Declaration;
import dev.tokengate.access.GuardedMethods;
import dev.tokengate.access.Requires;
import dev.tokengate.settings.SettingsException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

/** Fails startup at an annotation that would do nothing. On a handler of Spring MVC, such an annotation closes the route instead. */
public final class AnnotationLint implements BeanPostProcessor, SmartInitializingSingleton {
    /** With a bean of this type, Spring's and Jakarta's annotations must be enforceable too. */
    public record IncludeSprings() {}

    private final ConfigurableListableBeanFactory beans;
    private final boolean springsToo;
    private final boolean reactive;
    private final Set<Class<?>> sound = ConcurrentHashMap.newKeySet();

    AnnotationLint(ConfigurableListableBeanFactory beans, boolean reactive) {
        this.reactive = reactive;
        this.beans = beans;
        this.springsToo = beans.getBeanNamesForType(IncludeSprings.class, false, false).length > 0;
    }

    /** Why the method's annotations would not be enforced, or null. */
    @Nullable
    String faultOf(Class<?> bean, Method method) {
        return GuardedMethods.isFrameworks(bean) ? null : Faults.of(ClassUtils.getUserClass(bean), method, springsToo);
    }

    /** Only now does a lazy bean, a prototype or a factory's product show its class. */
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        Class<?> type = AopProxyUtils.ultimateTargetClass(bean);
        if (!sound.contains(type)) {
            lint(name, type, false);
            warnOfUnguardedHelpers(type);
            sound.add(type);
        }
        return bean;
    }

    @Override
    public void afterSingletonsInstantiated() {
        beans.getBeanNamesIterator().forEachRemaining(name -> {
            Object made = beans.getSingleton(name);
            if (made != null && !(made instanceof FactoryBean)) {
                lint(name, AopProxyUtils.ultimateTargetClass(made), !AopUtils.isAopProxy(made));
            } else {
                Class<?> declared = beans.getType(name, false);
                if (declared != null) {
                    lint(name, declared, false);
                }
            }
        });
    }

    private void lint(String name, Class<?> beanClass, boolean lacksProxy) {
        if (GuardedMethods.isFrameworks(beanClass)) {
            return;
        }
        Class<?> type = ClassUtils.getUserClass(beanClass);
        for (Method method : GuardedMethods.methodsOf(type)) {
            String fault = Faults.missingVariable(type, method);
            if (fault == null && reactive) {
                fault = Faults.onWebFlux(type, method);
            }
            if (fault == null && reactive && GuardedMethods.isHandler(type, method)) {
                fault = faultOf(type, method);
            }
            if (fault == null && !GuardedMethods.isHandler(type, method)) {
                fault = faultOf(type, method);
                if (fault == null && lacksProxy && isGuarded(type, method)) {
                    fault = "the bean was made before method security, or outside Spring, so it has no proxy";
                }
            }
            if (fault != null) {
                throw new SettingsException(
                        type.getName() + "#" + method.getName() + " (the bean " + name + ")",
                        "has a rule that cannot be enforced: " + fault,
                        "Change the method, or remove the annotation.");
            }
        }
    }

    private boolean isGuarded(Class<?> type, Method method) {
        return Faults.enforced(type, method).stream()
                .anyMatch(annotation ->
                        annotation instanceof Requires || (springsToo && GuardedMethods.guardsForSpring(annotation)));
    }

    /** Such a controller's routes are guarded all the same, so this is no reason to fail startup. */
    private static void warnOfUnguardedHelpers(Class<?> type) {
        if (!GuardedMethods.isFrameworks(type)
                && GuardedMethods.isController(type)
                && !GuardedMethods.takesProxy(type)) {
            GuardedMethods.methodsOf(type).stream()
                    .filter(method ->
                            Modifier.isPublic(method.getModifiers()) && !GuardedMethods.isHandler(type, method))
                    .filter(method ->
                            !Declaration.of(type, method).requirements().isEmpty())
                    .forEach(method -> LoggerFactory.getLogger(AnnotationLint.class)
                            .warn(
                                    "The @Requires on {} does not guard Java calls to {}, since the class or one of its handlers is final or private.",
                                    type.getName(),
                                    method.getName()));
        }
    }
}
