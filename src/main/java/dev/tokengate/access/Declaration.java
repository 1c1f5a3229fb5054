package dev.tokengate.access;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.web.method.HandlerMethod;

/**
 * What a controller method says about who may call it.
 *
 * @param requirements its own and its class's
 * @param byExpression whether Spring's {@code @PreAuthorize} guards it
 */
record Declaration(boolean open, List<Requirement> requirements, boolean byExpression) {

    static Declaration of(HandlerMethod handler) {
        Class<?> type = handler.getBeanType();
        Method method = handler.getMethod();
        List<Requirement> requirements = Stream.of(type, method)
                .map(place -> AnnotatedElementUtils.findMergedAnnotation(place, Requires.class))
                .filter(Objects::nonNull)
                .map(Requirement::of)
                .toList();
        boolean byExpression = AnnotatedElementUtils.hasAnnotation(method, PreAuthorize.class)
                || AnnotatedElementUtils.hasAnnotation(type, PreAuthorize.class);
        if (byExpression && !springApplies(type, method)) {
            return new Declaration(false, List.of(), false);
        }
        boolean open = AnnotatedElementUtils.hasAnnotation(method, Public.class) || isApiDocumentation(type);
        // Where the two contradict each other, the stricter one holds.
        return new Declaration(open && requirements.isEmpty() && !byExpression, requirements, byExpression);
    }

    /** Its proxy must be able to override the method, and it looks for a class's annotation where the method is declared. */
    private static boolean springApplies(Class<?> type, Method method) {
        int modifiers = method.getModifiers();
        Class<?> home = method.getDeclaringClass();
        boolean visible = Modifier.isPublic(modifiers)
                || Modifier.isProtected(modifiers)
                || home.getPackage().equals(type.getPackage());
        return visible
                && (modifiers & (Modifier.FINAL | Modifier.PRIVATE | Modifier.STATIC)) == 0
                && (AnnotatedElementUtils.hasAnnotation(method, PreAuthorize.class)
                        || AnnotatedElementUtils.hasAnnotation(home, PreAuthorize.class));
    }

    /** These controllers exist only while springdoc is switched on. */
    private static boolean isApiDocumentation(Class<?> type) {
        return type.getName().startsWith("org.springdoc.");
    }

    boolean isMissing() {
        return !open && requirements.isEmpty() && !byExpression;
    }
}
