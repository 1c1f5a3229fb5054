package dev.tokengate.access;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.requirement.RequirementSource;
import dev.tokengate.settings.ResourceSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;

/** The scopes that the application's annotations, rules and resources ask for. */
public final class DeclaredScopes {
    private final ListableBeanFactory beans;
    private final ObjectProvider<RequirementSource> sources;
    private final List<ResourceSettings> resources;
    private final Supplier<List<Requirement>> ofApplication =
            SingletonSupplier.of(() -> declaredBy(type -> !isBuiltIn(type)));

    DeclaredScopes(Settings settings, ListableBeanFactory beans, ObjectProvider<RequirementSource> sources) {
        this.beans = beans;
        this.sources = sources;
        this.resources = settings.resources();
    }

    /** Spring Boot's actuator and error page, springdoc, and Tokengate's own controllers, each of which a setting switches on. */
    public static boolean isBuiltIn(Class<?> type) {
        return type.getName().startsWith("org.springframework.boot.")
                || type.getName().startsWith("org.springdoc.")
                || ClassUtils.getUserClass(type).isAnnotationPresent(WhenSet.class);
    }

    public SortedSet<String> all() {
        return scopesWith(declaredBy(type -> true));
    }

    /** Without those of Tokengate's own routes: a client may ask for all that it is shown. */
    public SortedSet<String> advertised() {
        return scopesWith(ofApplication.get());
    }

    private SortedSet<String> scopesWith(List<Requirement> declared) {
        SortedSet<String> scopes = new TreeSet<>();
        Stream.concat(declared.stream(), sources.stream().flatMap(source -> source.requirements().stream()))
                .forEach(requirement -> {
                    scopes.addAll(requirement.scopes());
                    scopes.addAll(requirement.anyScope());
                });
        resources.forEach(resource -> scopes.addAll(resource.scopes()));
        return scopes;
    }

    private List<Requirement> declaredBy(Predicate<Class<?>> wanted) {
        return Stream.of(beans.getBeanDefinitionNames())
                .map(name -> beans.getType(name, false))
                .filter(type -> type != null && !GuardedMethods.isFrameworks(type) && wanted.test(type))
                .flatMap(type -> GuardedMethods.methodsOf(ClassUtils.getUserClass(type)).stream()
                        .flatMap(method -> Declaration.of(type, method).requirements().stream()))
                .toList();
    }
}
