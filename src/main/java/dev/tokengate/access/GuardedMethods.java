package dev.tokengate.access;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.MergedAnnotation;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.security.access.prepost.PostFilter;
import org.springframework.security.access.prepost.PreFilter;
import org.springframework.stereotype.Controller;
import org.springframework.util.ReflectionUtils;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.service.annotation.HttpExchange;

/** Finds the annotations that guard a method, wherever Java lets them stand. */
public final class GuardedMethods {
    /** By name, since an application may lack Jakarta's, or still have those of javax. */
    private static final Pattern SPRINGS =
            Pattern.compile("org\\.springframework\\.security\\.access\\.\\w+\\.((Pre|Post)(Authorize|Filter)|Secured)"
                    + "|(jakarta|javax)\\.annotation\\.security\\.(RolesAllowed|DenyAll|PermitAll)");

    /** Classes that cannot have our annotations, and would be slow to search. Applications live in org.springframework.samples too. */
    private static final Pattern FRAMEWORKS = Pattern.compile(
            "(java|org\\.springdoc|io\\.micrometer|tools\\.jackson|org\\.apache\\.(catalina|tomcat)|org\\.springframework"
                    + "\\.(aop|beans|boot|context|core|data|format|http|scheduling|security|util|validation|web))\\.");

    private static final Set<String> CALLBACKS =
            Set.of("ExceptionHandler", "InitBinder", "ModelAttribute", "EventListener", "Scheduled", "Bean");

    private static final Set<String> PUBLISHERS =
            Set.of("reactor.core.publisher.Mono", "reactor.core.publisher.Flux", "org.reactivestreams.Publisher");

    private static final int BEYOND_PROXIES = Modifier.FINAL | Modifier.PRIVATE | Modifier.STATIC;

    private GuardedMethods() {}

    public static boolean isFrameworks(Class<?> type) {
        return FRAMEWORKS.matcher(type.getName()).lookingAt();
    }

    public static List<Method> methodsOf(Class<?> type) {
        // Spring's list lacks the default methods of an interface's own parents.
        return Stream.concat(
                        Stream.of(
                                ReflectionUtils.getUniqueDeclaredMethods(type, ReflectionUtils.USER_DECLARED_METHODS)),
                        Stream.of(type.getMethods()).filter(method -> method.isDefault() && !method.isBridge()))
                .distinct()
                .toList();
    }

    /** The method's own annotations, and its class's if it can be called from outside. */
    public static Set<Annotation> covering(Class<?> type, Method method) {
        boolean callable = (method.getModifiers() & (Modifier.PRIVATE | Modifier.STATIC)) == 0
                && !ReflectionUtils.isObjectMethod(method)
                && !(isController(type) && isCallback(method));
        Set<Annotation> annotations = callable || isHandler(type, method) ? on(type) : new LinkedHashSet<>();
        annotations.addAll(on(method));
        return annotations;
    }

    /** Spring calls these on a controller with no caller, or for one who was just refused. */
    private static boolean isCallback(Method method) {
        return MergedAnnotations.from(method, MergedAnnotations.SearchStrategy.TYPE_HIERARCHY).stream()
                .anyMatch(found -> CALLBACKS.contains(found.getType().getSimpleName()));
    }

    /** Composed and inherited ones too. */
    public static Set<Annotation> on(AnnotatedElement place) {
        return MergedAnnotations.from(place, MergedAnnotations.SearchStrategy.TYPE_HIERARCHY).stream()
                .filter(found -> Requires.class.isAssignableFrom(found.getType())
                        || SPRINGS.matcher(found.getType().getName()).matches())
                .<Annotation>map(MergedAnnotation::synthesize)
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    public static boolean guardsForSpring(Annotation rule) {
        return !(rule instanceof Requires || rule instanceof PreFilter || rule instanceof PostFilter);
    }

    public static boolean permitsAll(Annotation rule) {
        return rule.annotationType().getSimpleName().equals("PermitAll");
    }

    public static boolean isController(Class<?> type) {
        return AnnotatedElementUtils.hasAnnotation(type, Controller.class);
    }

    public static boolean isHandler(Class<?> type, Method method) {
        return isController(type)
                && (AnnotatedElementUtils.hasAnnotation(method, RequestMapping.class)
                        || AnnotatedElementUtils.hasAnnotation(method, HttpExchange.class));
    }

    /** By name, since a servlet application has no Reactor. */
    public static boolean returnsPublisher(Method method) {
        return PUBLISHERS.contains(method.getReturnType().getName());
    }

    /** A handler that no proxy can override would run on the proxy itself, whose fields are empty. */
    public static boolean takesProxy(Class<?> type) {
        return Proxy.isProxyClass(type)
                || (!Modifier.isFinal(type.getModifiers())
                        && methodsOf(type).stream()
                                .allMatch(method -> !isHandler(type, method) || canOverride(type, method)));
    }

    public static boolean canOverride(Class<?> type, Method method) {
        int modifiers = method.getModifiers();
        boolean visible = Modifier.isPublic(modifiers)
                || Modifier.isProtected(modifiers)
                || method.getDeclaringClass().getPackageName().equals(type.getPackageName());
        return Proxy.isProxyClass(type) || (visible && (modifiers & BEYOND_PROXIES) == 0);
    }
}
