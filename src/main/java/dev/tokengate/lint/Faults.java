package dev.tokengate.lint;

import static dev.tokengate.access.GuardedMethods.canOverride;
import static dev.tokengate.access.GuardedMethods.isHandler;
import static dev.tokengate.access.GuardedMethods.on;
import static dev.tokengate.access.GuardedMethods.takesProxy;
import static org.springframework.core.annotation.AnnotatedElementUtils.findMergedAnnotation;
import static org.springframework.core.annotation.AnnotatedElementUtils.hasAnnotation;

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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.service.annotation.HttpExchange;

/**
 * Why the annotations on one method of a bean would not be enforced. Each check gives null if it finds no fault.
 *
 * @param springsToo whether Spring's and Jakarta's annotations are held to the standard of ours
 */
record Faults(Class<?> type, Method method, boolean springsToo) {
    private static final ClassValue<List<Method>> WITH_OWN_RULES = new ClassValue<>() {
        @Override
        protected List<Method> computeValue(Class<?> bean) {
            return GuardedMethods.methodsOf(bean).stream()
                    .filter(each -> !on(each).isEmpty())
                    .toList();
        }
    };

    /** The faults that fail startup. */
    @Nullable
    String fatal(boolean reactive, boolean lacksProxy) {
        List<Requirement> requirements = Declaration.requirementsIn(enforced());
        boolean isHandler = isHandler(type, method);
        for (String name :
                requirements.stream().flatMap(each -> each.variables().stream()).toList()) {
            if (!isHandler || !(everyPathHas(type, name) || everyPathHas(method, name))) {
                return "it has no path with the variable {" + name + "}";
            }
        }
        if (reactive && hasAnnotation(method, MaxBody.class)) {
            return "@MaxBody works only in a servlet application; set spring.http.codecs.max-in-memory-size";
        }
        if (reactive && requirements.stream().anyMatch(Requirement::dpop)) {
            return "@Requires(dpop = true) works only in a servlet application";
        }
        if (isHandler) {
            return reactive ? general() : null;
        }
        if (reactive && !requirements.isEmpty() && !GuardedMethods.returnsPublisher(method)) {
            return "in a reactive application, @Requires works only on a handler, or on a method that returns a Mono or a Flux";
        }

        String fault = general();
        boolean guarded = !requirements.isEmpty()
                || (springsToo && enforced().stream().anyMatch(GuardedMethods::guardsForSpring));
        return fault == null && guarded && lacksProxy
                ? "the bean was made before method security, or outside Spring, so it has no proxy"
                : fault;
    }

    /** The faults that close a route of Spring MVC, and fail startup anywhere else. */
    @Nullable
    String general() {
        boolean isHandler = isHandler(type, method);
        Set<Annotation> enforced = enforced();
        if (!isHandler
                && enforced.stream().anyMatch(Requires.class::isInstance)
                && !(takesProxy(type) && canOverride(type, method))) {
            return "@Requires needs a proxy here, so neither the method nor its class may be final, private or static";
        }
        if (!isHandler && (hasAnnotation(method, Public.class) || hasAnnotation(method, MaxBody.class))) {
            return "@Public and @MaxBody work only on a handler of a route";
        }
        for (Annotation annotation :
                enforced.stream().filter(this::isSpringsToCheck).toList()) {
            Class<? extends Annotation> kind = annotation.annotationType();
            if (kind.getName().startsWith("javax.")) {
                return "Spring reads Jakarta's @" + kind.getSimpleName() + ", not that of javax";
            }
            if (!canOverride(type, method)) {
                return "Spring does not apply @" + kind.getSimpleName() + " to a final, private or static method";
            }
            if (!type.isInterface()
                    && !hasAnnotation(method, kind)
                    && !hasAnnotation(method.getDeclaringClass(), kind)) {
                return "Spring does not apply a class's @" + kind.getSimpleName() + " to a method that it inherits";
            }
        }
        return Modifier.isPrivate(method.getModifiers()) && !isHandler ? null : unguardedCall();
    }

    /** A call on {@code this} passes no proxy, so the caller itself must already ask for as much. */
    private @Nullable String unguardedCall() {
        Set<Annotation> held = GuardedMethods.covering(type, method);
        for (Method other : WITH_OWN_RULES.get(type)) {
            boolean asksForMore = on(other).stream()
                    .anyMatch(rule -> rule instanceof Requires ours
                            ? !follows(Declaration.requirementOf(ours), Declaration.requirementsIn(held))
                            : isSpringsToCheck(rule) && !held.contains(rule));
            if (asksForMore && SelfCalls.leads(type, method, other)) {
                return "it calls " + other.getName()
                        + " on this, where no proxy applies that method's rule; ask for as much here, or move that method to another bean";
            }
        }
        return null;
    }

    private boolean isSpringsToCheck(Annotation annotation) {
        return springsToo && !(annotation instanceof Requires) && !GuardedMethods.permitsAll(annotation);
    }

    /** A controller's helper method has its class's annotation only as far as a proxy reaches, which is no fault. */
    private Set<Annotation> enforced() {
        return GuardedMethods.isController(type) && !isEntryPoint()
                ? on(method)
                : GuardedMethods.covering(type, method);
    }

    /** Also a message's or a GraphQL query's handler, that of a functional route, or an HttpRequestHandler. */
    private boolean isEntryPoint() {
        return isHandler(type, method)
                || Stream.of(method.getParameterTypes())
                        .map(Class::getSimpleName)
                        .anyMatch("ServerRequest"::equals)
                || method.getName().equals("handleRequest")
                || MergedAnnotations.from(method, MergedAnnotations.SearchStrategy.TYPE_HIERARCHY).stream()
                        .anyMatch(found -> found.getType().getSimpleName().endsWith("Mapping"));
    }

    private static boolean everyPathHas(AnnotatedElement place, String variable) {
        RequestMapping mapping = findMergedAnnotation(place, RequestMapping.class);
        HttpExchange exchange = findMergedAnnotation(place, HttpExchange.class);
        Stream<String> paths = mapping != null && mapping.path().length > 0
                ? Stream.of(mapping.path())
                : Stream.of(exchange == null ? "" : exchange.url());
        return paths.allMatch(path -> path.contains("{" + variable + "}") || path.contains("{" + variable + ":"));
    }

    /** Whether every caller who meets all of those meets the wanted one. Says no where it cannot tell. */
    private static boolean follows(Requirement wanted, List<Requirement> met) {
        List<String> held = met.stream().flatMap(each -> each.scopes().stream()).toList();
        return held.containsAll(wanted.scopes())
                && (!Collections.disjoint(wanted.anyScope(), held)
                        || met.stream().anyMatch(each -> isNarrowed(wanted.anyScope(), each.anyScope())))
                && met.stream().anyMatch(each -> isNarrowed(wanted.anyGroup(), each.anyGroup()))
                && met.stream().flatMap(each -> each.claims().stream()).toList().containsAll(wanted.claims())
                && met.stream()
                        .anyMatch(each ->
                                wanted.tenant() == null || wanted.tenant().equals(each.tenant()))
                && met.stream()
                        .anyMatch(each ->
                                wanted.stepUp() == null || wanted.stepUp().equals(each.stepUp()))
                && met.stream().anyMatch(each -> !wanted.dpop() || each.dpop())
                && met.stream().anyMatch(each -> !wanted.introspect() || each.introspect());
    }

    private static boolean isNarrowed(List<String> choices, List<String> fewer) {
        return choices.isEmpty() || (!fewer.isEmpty() && choices.containsAll(fewer));
    }
}
