package dev.tokengate.access;

import dev.tokengate.requirement.Requirement;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.MergedAnnotation;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.security.access.prepost.PostFilter;
import org.springframework.security.access.prepost.PreFilter;
import org.springframework.stereotype.Controller;
import org.springframework.util.ReflectionUtils;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.service.annotation.HttpExchange;

/** Finds the annotations that guard a method, wherever Java lets them stand, and those that would do nothing. */
final class Rules {
    /** By name, since an application may lack Jakarta's, or still have those of javax. */
    private static final Pattern SPRINGS =
            Pattern.compile("org\\.springframework\\.security\\.access\\.\\w+\\.((Pre|Post)(Authorize|Filter)|Secured)"
                    + "|(jakarta|javax)\\.annotation\\.security\\.(RolesAllowed|DenyAll|PermitAll)");

    /** Classes that cannot have our annotations, and would be slow to search. Applications live in org.springframework.samples too. */
    private static final Pattern FRAMEWORKS = Pattern.compile(
            "(java|org\\.springdoc|io\\.micrometer|tools\\.jackson|org\\.apache\\.(catalina|tomcat)|org\\.springframework"
                    + "\\.(aop|beans|boot|context|core|data|format|http|scheduling|security|util|validation|web))\\.");

    private static final int BEYOND_PROXIES = Modifier.FINAL | Modifier.PRIVATE | Modifier.STATIC;

    private static final ClassValue<List<Method>> WITH_OWN_RULES = new ClassValue<>() {
        @Override
        protected List<Method> computeValue(Class<?> type) {
            return methodsOf(type).stream()
                    .filter(method -> !on(method).isEmpty())
                    .toList();
        }
    };

    private Rules() {}

    static boolean isFrameworks(Class<?> type) {
        return FRAMEWORKS.matcher(type.getName()).lookingAt();
    }

    static List<Method> methodsOf(Class<?> type) {
        // Spring's list lacks the default methods of an interface's own parents.
        return Stream.concat(
                        Stream.of(
                                ReflectionUtils.getUniqueDeclaredMethods(type, ReflectionUtils.USER_DECLARED_METHODS)),
                        Stream.of(type.getMethods()).filter(method -> method.isDefault() && !method.isBridge()))
                .distinct()
                .toList();
    }

    /** A controller's class speaks for its handlers, and another bean's for all that can be called from outside. */
    static Set<Annotation> covering(Class<?> type, Method method) {
        boolean covered = isController(type)
                ? isHandler(type, method) || isOtherEntrance(method)
                : (method.getModifiers() & (Modifier.PRIVATE | Modifier.STATIC)) == 0
                        && !ReflectionUtils.isObjectMethod(method);
        Set<Annotation> rules = covered ? on(type) : new LinkedHashSet<>();
        rules.addAll(on(method));
        return rules;
    }

    /** Composed and inherited ones too. */
    private static Set<Annotation> on(AnnotatedElement place) {
        return MergedAnnotations.from(place, MergedAnnotations.SearchStrategy.TYPE_HIERARCHY).stream()
                .filter(found -> Requires.class.isAssignableFrom(found.getType())
                        || SPRINGS.matcher(found.getType().getName()).matches())
                .<Annotation>map(MergedAnnotation::synthesize)
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    static boolean guardsForSpring(Annotation rule) {
        return !(rule instanceof Requires || rule instanceof PreFilter || rule instanceof PostFilter);
    }

    static boolean permitsAll(Annotation rule) {
        return rule.annotationType().getSimpleName().equals("PermitAll");
    }

    private static boolean isController(Class<?> type) {
        return AnnotatedElementUtils.hasAnnotation(type, Controller.class);
    }

    static boolean isHandler(Class<?> type, Method method) {
        return isController(type)
                && (AnnotatedElementUtils.hasAnnotation(method, RequestMapping.class)
                        || AnnotatedElementUtils.hasAnnotation(method, HttpExchange.class));
    }

    /** Such as a message's or a GraphQL query's handler, that of a functional route, or an HttpRequestHandler. */
    private static boolean isOtherEntrance(Method method) {
        return Stream.of(method.getParameterTypes())
                        .anyMatch(type -> type.getSimpleName().equals("ServerRequest"))
                || method.getName().equals("handleRequest")
                || MergedAnnotations.from(method, MergedAnnotations.SearchStrategy.TYPE_HIERARCHY).stream()
                        .anyMatch(found -> found.getType().getSimpleName().endsWith("Mapping"));
    }

    /** A handler that no proxy can override would run on the proxy itself, whose fields are empty. */
    static boolean takesProxy(Class<?> type) {
        return Proxy.isProxyClass(type)
                || (!Modifier.isFinal(type.getModifiers())
                        && methodsOf(type).stream()
                                .allMatch(method -> !isHandler(type, method) || canOverride(type, method)));
    }

    private static boolean canOverride(Class<?> type, Method method) {
        int modifiers = method.getModifiers();
        boolean visible = Modifier.isPublic(modifiers)
                || Modifier.isProtected(modifiers)
                || method.getDeclaringClass().getPackageName().equals(type.getPackageName());
        return Proxy.isProxyClass(type) || (visible && (modifiers & BEYOND_PROXIES) == 0);
    }

    static @Nullable String faultOfOurs(Class<?> type, Method method) {
        if (!isHandler(type, method)) {
            if (covering(type, method).stream().anyMatch(Requires.class::isInstance)
                    && !(takesProxy(type) && canOverride(type, method))) {
                return "@Requires needs a proxy here, so neither the method nor its class may be final, private or static";
            }
            if (AnnotatedElementUtils.hasAnnotation(method, Public.class)
                    || AnnotatedElementUtils.hasAnnotation(method, MaxBody.class)) {
                return "@Public and @MaxBody work only on a handler of a route";
            }
        }
        return unguardedCall(type, method, Requires.class::isInstance);
    }

    static @Nullable String faultOfSprings(Class<?> type, Method method) {
        Predicate<Annotation> springs = rule -> !(rule instanceof Requires) && !permitsAll(rule);
        for (Annotation rule : covering(type, method).stream().filter(springs).toList()) {
            String name = "@" + rule.annotationType().getSimpleName();
            if (rule.annotationType().getName().startsWith("javax.")) {
                return "Spring reads Jakarta's " + name + ", not that of javax";
            }
            if (!canOverride(type, method)) {
                return "Spring does not apply " + name + " to a final, private or static method";
            }
            boolean inReach = Stream.of(method, method.getDeclaringClass())
                    .flatMap(place -> on(place).stream())
                    .anyMatch(near -> near.annotationType() == rule.annotationType());
            if (!inReach && !type.isInterface()) {
                return "Spring does not apply a class's " + name + " to a method that it inherits";
            }
        }
        return unguardedCall(type, method, springs);
    }

    /** A call on {@code this} passes no proxy, so the caller itself must already ask for as much. */
    private static @Nullable String unguardedCall(Class<?> type, Method method, Predicate<Annotation> kind) {
        if (Modifier.isPrivate(method.getModifiers()) && !isHandler(type, method)) {
            return null;
        }
        Set<Annotation> held = covering(type, method);
        for (Method other : WITH_OWN_RULES.get(type)) {
            if (on(other).stream().anyMatch(kind.and(rule -> !follows(rule, held)))
                    && SelfCalls.leads(type, method, other)) {
                return "it calls " + other.getName()
                        + " on this, where no proxy applies that method's rule; ask for as much here, or move that method to another bean";
            }
        }
        return null;
    }

    private static boolean follows(Annotation rule, Set<Annotation> held) {
        return held.contains(rule)
                || (rule instanceof Requires ours
                        && Declaration.requirementOf(ours).followsFrom(Declaration.requirementsIn(held)));
    }

    /** Each of the handler's paths must have each variable that a claim is compared with. */
    static @Nullable String missingVariable(Class<?> type, Method method, List<Requirement> requirements) {
        for (String name : requirements.stream()
                .flatMap(each -> each.claims().stream())
                .flatMap(rule -> rule.variables().stream())
                .toList()) {
            Predicate<String> hasIt =
                    Pattern.compile("\\{" + Pattern.quote(name) + "[:}]").asPredicate();
            if (!isHandler(type, method)
                    || Stream.of(type, method)
                            .noneMatch(place -> pathsOf(place).stream().allMatch(hasIt))) {
                return "it has no path with the variable {" + name + "}";
            }
        }
        return null;
    }

    private static List<String> pathsOf(AnnotatedElement place) {
        RequestMapping mapping = AnnotatedElementUtils.findMergedAnnotation(place, RequestMapping.class);
        HttpExchange exchange = AnnotatedElementUtils.findMergedAnnotation(place, HttpExchange.class);
        return mapping != null && mapping.path().length > 0
                ? List.of(mapping.path())
                : List.of(exchange == null ? "" : exchange.url());
    }
}
