package dev.tokengate.lint;

import dev.tokengate.access.Declaration;
import dev.tokengate.access.GuardedMethods;
import dev.tokengate.settings.SettingsException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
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

    final boolean springsToo;
    private final ConfigurableListableBeanFactory beans;
    private final boolean reactive;
    private final Set<Class<?>> sound = ConcurrentHashMap.newKeySet();

    AnnotationLint(ConfigurableListableBeanFactory beans, boolean reactive) {
        this.reactive = reactive;
        this.beans = beans;
        this.springsToo = beans.getBeanNamesForType(IncludeSprings.class, false, false).length > 0;
    }

    /** Only now does a lazy bean, a prototype or a factory's product show its class. */
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        Class<?> type = AopProxyUtils.ultimateTargetClass(bean);
        if (!sound.contains(type) && !GuardedMethods.isFrameworks(type)) {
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
            Object bean = made instanceof FactoryBean ? null : made;
            Class<?> type = bean != null ? AopProxyUtils.ultimateTargetClass(bean) : beans.getType(name, false);
            if (type != null && !GuardedMethods.isFrameworks(type)) {
                lint(name, type, bean != null && !AopUtils.isAopProxy(bean));
            }
        });
    }

    private void lint(String name, Class<?> beanClass, boolean lacksProxy) {
        Class<?> type = ClassUtils.getUserClass(beanClass);
        for (Method method : GuardedMethods.methodsOf(type)) {
            String fault = new Faults(type, method, springsToo).fatal(reactive, lacksProxy);
            if (fault != null) {
                throw new SettingsException(
                        type.getName() + "#" + method.getName() + " (the bean " + name + ")",
                        "has a rule that cannot be enforced: " + fault,
                        "Change the method, or remove the annotation.");
            }
        }
    }

    /** Such a controller's routes are guarded all the same, so this is no reason to fail startup. */
    private static void warnOfUnguardedHelpers(Class<?> type) {
        if (!GuardedMethods.isController(type) || GuardedMethods.takesProxy(type)) {
            return;
        }
        for (Method method : GuardedMethods.methodsOf(type)) {
            boolean isHelper = Modifier.isPublic(method.getModifiers()) && !GuardedMethods.isHandler(type, method);
            if (isHelper && !Declaration.of(type, method).requirements().isEmpty()) {
                String warning =
                        "The @Requires on {} does not guard Java calls to {}, since the class or one of its handlers is final or private.";
                LoggerFactory.getLogger(AnnotationLint.class).warn(warning, type.getName(), method.getName());
            }
        }
    }
}
