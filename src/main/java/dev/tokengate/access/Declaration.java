package dev.tokengate.access;

import static dev.tokengate.text.Printable.quote;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.requirement.StepUp;
import dev.tokengate.requirement.TenantRule;
import dev.tokengate.settings.ClaimRule;
import dev.tokengate.settings.SettingsException;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ClassUtils;
import org.springframework.web.method.HandlerMethod;

/**
 * What a bean's method, with its class, says about who may call it.
 *
 * @param open whether it is {@link Public}; where annotations contradict each other, the stricter holds
 * @param bySpring whether one of Spring's or Jakarta's annotations says who may call it
 * @param maxBody null without {@link MaxBody}
 */
public record Declaration(
        boolean open,
        List<Requirement> requirements,
        boolean bySpring,
        @Nullable MaxBody maxBody) {
    private static final ClassValue<Map<Method, Declaration>> KNOWN = new ClassValue<>() {
        @Override
        protected Map<Method, Declaration> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    };

    public static Declaration of(HandlerMethod handler) {
        return of(handler.getBeanType(), handler.getMethod());
    }

    public static Declaration of(Class<?> bean, Method called) {
        Declaration known = KNOWN.get(bean).get(called);
        return known != null
                ? known
                : KNOWN.get(bean).computeIfAbsent(called, unknown -> read(ClassUtils.getUserClass(bean), called));
    }

    private static Declaration read(Class<?> type, Method called) {
        Method method = AopUtils.getMostSpecificMethod(called, type);
        Set<Annotation> annotations = GuardedMethods.covering(type, method);
        List<Requirement> requirements = requirementsIn(annotations);
        boolean bySpring = annotations.stream().anyMatch(GuardedMethods::guardsForSpring);
        boolean guarded =
                !requirements.isEmpty() || (bySpring && !annotations.stream().allMatch(GuardedMethods::permitsAll));
        return new Declaration(
                !guarded && AnnotatedElementUtils.hasAnnotation(method, Public.class),
                requirements,
                bySpring,
                AnnotatedElementUtils.findMergedAnnotation(method, MaxBody.class));
    }

    public static Requirement requirementOf(Requires declared) {
        return new Requirement(
                List.of(declared.value()),
                List.of(declared.anyScope()),
                List.of(declared.anyGroup()),
                Stream.of(declared.claims())
                        .map(claim -> new ClaimRule(claim.name(), List.of(claim.anyOf())))
                        .toList(),
                declared.dpop(),
                StepUp.of(List.of(declared.acr()), maxAgeOf(declared)),
                declared.introspect(),
                declared.tenant().isEmpty() ? null : new TenantRule(declared.tenant()));
    }

    public static List<Requirement> requirementsIn(Set<Annotation> annotations) {
        return annotations.stream()
                .filter(Requires.class::isInstance)
                .map(annotation -> requirementOf((Requires) annotation))
                .toList();
    }

    private static @Nullable Duration maxAgeOf(Requires declared) {
        try {
            return declared.maxAge().isEmpty()
                    ? null
                    : DurationStyle.detectAndParse(declared.maxAge(), ChronoUnit.SECONDS);
        } catch (IllegalArgumentException e) {
            throw new SettingsException(
                    "@Requires(maxAge = " + quote(declared.maxAge()) + ")",
                    "is not a duration",
                    "Write it like 30s or 5m.");
        }
    }
}
