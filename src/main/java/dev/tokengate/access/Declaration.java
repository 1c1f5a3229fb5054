package dev.tokengate.access;

import static dev.tokengate.text.Printable.quote;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.requirement.StepUp;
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
 * @param ourFault why a rule of ours would do nothing here
 * @param springsFault the same for Spring's and Jakarta's
 */
public record Declaration(
        boolean open,
        List<Requirement> requirements,
        boolean bySpring,
        @Nullable String ourFault,
        @Nullable String springsFault) {
    private static final ClassValue<Map<Method, Declaration>> KNOWN = new ClassValue<>() {
        @Override
        protected Map<Method, Declaration> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    };

    public static Declaration of(HandlerMethod handler) {
        return of(handler.getBeanType(), handler.getMethod());
    }

    static Declaration of(Class<?> bean, Method called) {
        return KNOWN.get(bean).computeIfAbsent(called, unknown -> {
            Class<?> type = ClassUtils.getUserClass(bean);
            return read(type, AopUtils.getMostSpecificMethod(called, type));
        });
    }

    private static Declaration read(Class<?> type, Method method) {
        Set<Annotation> rules = Rules.covering(type, method);
        List<Requirement> requirements = requirementsIn(rules);
        boolean bySpring = rules.stream().anyMatch(Rules::guardsForSpring);
        boolean guarded =
                !requirements.isEmpty() || (bySpring && !rules.stream().allMatch(Rules::permitsAll));

        boolean open = AnnotatedElementUtils.hasAnnotation(method, Public.class);
        return new Declaration(
                open && !guarded,
                requirements,
                bySpring,
                Rules.faultOfOurs(type, method),
                Rules.faultOfSprings(type, method));
    }

    @Nullable
    String fault(boolean inServer) {
        return ourFault != null || !inServer ? ourFault : springsFault;
    }

    /** Why the handler refuses everyone, or null. The server's own libraries have no annotations: its chain judges them. */
    static @Nullable String whyClosed(HandlerMethod handler, boolean inServer) {
        Declaration declared = of(handler);
        boolean silent = !declared.open && declared.requirements.isEmpty() && !declared.bySpring;
        return silent && inServer && declared.fault(true) == null && !Rules.isFrameworks(handler.getBeanType())
                ? "it has no @Requires, @Public or @PreAuthorize"
                : declared.fault(inServer);
    }

    static Requirement requirementOf(Requires declared) {
        return new Requirement(
                List.of(declared.value()),
                List.of(declared.anyScope()),
                List.of(declared.anyGroup()),
                Stream.of(declared.claims())
                        .map(claim -> new ClaimRule(claim.name(), List.of(claim.anyOf())))
                        .toList(),
                declared.dpop(),
                StepUp.of(List.of(declared.acr()), maxAgeOf(declared)),
                declared.introspect());
    }

    static List<Requirement> requirementsIn(Set<Annotation> rules) {
        return rules.stream()
                .filter(Requires.class::isInstance)
                .map(rule -> requirementOf((Requires) rule))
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
