package dev.tokengate.access;

import dev.tokengate.settings.SettingsException;
import java.lang.reflect.Method;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

/** Refuses a bean with a rule that would do nothing. A handler's fault closes its route instead: see {@link Endpoints}. */
final class RuleAudit implements BeanPostProcessor, SmartInitializingSingleton {
    private final ConfigurableListableBeanFactory beans;
    private final boolean inServer;
    private final Set<Class<?>> sound = ConcurrentHashMap.newKeySet();

    RuleAudit(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
        this.inServer = beans.getBeanNamesForType(ServerRules.class, false, false).length > 0;
    }

    /** Only now does a lazy bean, a prototype or a factory's product show its class. */
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        Class<?> type = AopProxyUtils.ultimateTargetClass(bean);
        if (!sound.contains(type)) {
            audit(name, type, false);
            sound.add(type);
        }
        return bean;
    }

    @Override
    public void afterSingletonsInstantiated() {
        beans.getBeanNamesIterator().forEachRemaining(name -> {
            Object made = beans.getSingleton(name);
            if (made != null && !(made instanceof FactoryBean)) {
                audit(name, AopProxyUtils.ultimateTargetClass(made), !AopUtils.isAopProxy(made));
            } else {
                Class<?> declared = beans.getType(name, false);
                if (declared != null) {
                    audit(name, declared, false);
                }
            }
        });
    }

    private void audit(String name, Class<?> beanClass, boolean lacksProxy) {
        if (Rules.isFrameworks(beanClass)) {
            return;
        }
        Class<?> type = ClassUtils.getUserClass(beanClass);
        for (Method method : Rules.methodsOf(type)) {
            Declaration declared = Declaration.of(type, method);
            boolean routed = Rules.isHandler(type, method);
            String fault = Rules.missingVariable(type, method, declared.requirements());
            fault = fault != null || routed ? fault : declared.fault(inServer);
            boolean guarded = !declared.requirements().isEmpty() || (inServer && declared.bySpring());
            if (fault == null && !routed && guarded && lacksProxy) {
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
