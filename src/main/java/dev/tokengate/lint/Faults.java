package dev.tokengate.lint;

import static dev.tokengate.access.GuardedMethods.canOverride;
import static dev.tokengate.access.GuardedMethods.isHandler;
import static dev.tokengate.access.GuardedMethods.methodsOf;
import static dev.tokengate.access.GuardedMethods.on;
import static dev.tokengate.access.GuardedMethods.permitsAll;
import static dev.tokengate.access.GuardedMethods.takesProxy;

import dev.tokengate.access.Declaration;
import dev.tokengate.access.GuardedMethods;
import dev.tokengate.access.MaxBody;
import dev.tokengate.access.Public;
import dev.tokengate.access.Requires;
import dev.tokengate.requirement.Requirement;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.service.annotation.HttpExchange;

/** Why an annotation on a method would not be enforced. */
final class Faults {
    private static final ClassValue<List<Method>> WITH_OWN_RULES = new ClassValue<>() {
        @Override
        protected List<Method> computeValue(Class<?> type) {
            return methodsOf(type).stream()
                    .filter(method -> !on(method).isEmpty())
                    .toList();
        }
    };

    private Faults() {}

    /** @param springsToo whether Spring's and Jakarta's annotations are held to the standard of ours */
    static @Nullable String of(Class<?> type, Method method, boolean springsToo) {
        String fault = faultOfOurs(type, method);
        return fault == null && springsToo ? faultOfSprings(type, method) : fault;
    }

    /** A controller's helper method has its class's annotation only as far as a proxy reaches, which is no fault. */
    static Set<Annotation> enforced(Class<?> type, Method method) {
        return GuardedMethods.isController(type) && !isHandler(type, method) && !isOtherEntryPoint(method)
                ? on(method)
                : GuardedMethods.covering(type, method);
    }

    /** What a reactive application cannot enforce besides. */
    static @Nullable String onWebFlux(Class<?> type, Method method) {
        List<Requirement> requirements = Declaration.requirementsIn(enforced(type, method));
        if (AnnotatedElementUtils.hasAnnotation(method, MaxBody.class)) {
            return "@MaxBody works only in a servlet application; set spring.http.codecs.max-in-memory-size";
        }
        if (requirements.stream().anyMatch(Requirement::dpop)) {
            return "@Requires(dpop = true) works only in a servlet application";
        }
        return requirements.isEmpty() || isHandler(type, method) || GuardedMethods.returnsPublisher(method)
                ? null
                : "in a reactive application, @Requires works only on a handler, or on a method that returns a Mono or a Flux";
    }

    private static @Nullable String faultOfOurs(Class<?> type, Method method) {
        if (!isHandler(type, method)) {
            if (enforced(type, method).stream().anyMatch(Requires.class::isInstance)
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

    private static @Nullable String faultOfSprings(Class<?> type, Method method) {
        Predicate<Annotation> springs = annotation -> !(annotation instanceof Requires) && !permitsAll(annotation);
        for (Annotation annotation :
                enforced(type, method).stream().filter(springs).toList()) {
            String name = "@" + annotation.annotationType().getSimpleName();
            if (annotation.annotationType().getName().startsWith("javax.")) {
                return "Spring reads Jakarta's " + name + ", not that of javax";
            }
            if (!canOverride(type, method)) {
                return "Spring does not apply " + name + " to a final, private or static method";
            }
            boolean inReach = Stream.of(method, method.getDeclaringClass())
                    .flatMap(place -> on(place).stream())
                    .anyMatch(near -> near.annotationType() == annotation.annotationType());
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
        Set<Annotation> held = GuardedMethods.covering(type, method);
        for (Method other : WITH_OWN_RULES.get(type)) {
            if (on(other).stream().anyMatch(kind.and(annotation -> !follows(annotation, held)))
                    && SelfCalls.leads(type, method, other)) {
                return "it calls " + other.getName()
                        + " on this, where no proxy applies that method's rule; ask for as much here, or move that method to another bean";
            }
        }
        return null;
    }

    private static boolean follows(Annotation annotation, Set<Annotation> held) {
        return held.contains(annotation)
                || (annotation instanceof Requires ours
                        && follows(Declaration.requirementOf(ours), Declaration.requirementsIn(held)));
    }

    /** Each of the handler's paths must have each variable that a claim or the tenant is compared with. */
    static @Nullable String missingVariable(Class<?> type, Method method) {
        for (String name : Declaration.requirementsIn(enforced(type, method)).stream()
                .flatMap(each -> each.variables().stream())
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

    /** Such as a message's or a GraphQL query's handler, that of a functional route, or an HttpRequestHandler. */
    private static boolean isOtherEntryPoint(Method method) {
        return Stream.of(method.getParameterTypes())
                        .anyMatch(type -> type.getSimpleName().equals("ServerRequest"))
                || method.getName().equals("handleRequest")
                || MergedAnnotations.from(method, MergedAnnotations.SearchStrategy.TYPE_HIERARCHY).stream()
                        .anyMatch(found -> found.getType().getSimpleName().endsWith("Mapping"));
    }

    /** Whether every caller who meets all of those meets the wanted one. Says no where it cannot tell. */
    private static boolean follows(Requirement wanted, List<Requirement> met) {
        List<String> held =
                met.stream().flatMap(other -> other.scopes().stream()).toList();
        return !met.isEmpty()
                && held.containsAll(wanted.scopes())
                && (!Collections.disjoint(wanted.anyScope(), held)
                        || met.stream().anyMatch(other -> isNarrowed(wanted.anyScope(), other.anyScope())))
                && met.stream().anyMatch(other -> isNarrowed(wanted.anyGroup(), other.anyGroup()))
                && met.stream()
                        .flatMap(other -> other.claims().stream())
                        .toList()
                        .containsAll(wanted.claims())
                && (wanted.tenant() == null
                        || met.stream().anyMatch(other -> wanted.tenant().equals(other.tenant())))
                && (!wanted.dpop() || met.stream().anyMatch(Requirement::dpop))
                && (!wanted.introspect() || met.stream().anyMatch(Requirement::introspect))
                && (wanted.stepUp() == null
                        || met.stream().anyMatch(other -> wanted.stepUp().equals(other.stepUp())));
    }

    private static boolean isNarrowed(List<String> choices, List<String> fewer) {
        return choices.isEmpty() || (!fewer.isEmpty() && choices.containsAll(fewer));
    }
}
