package dev.tokengate.access;

import static java.util.Objects.requireNonNull;

import dev.tokengate.requirement.Authorizer;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.authorization.AuthorizationEventPublisher;
import org.springframework.security.authorization.AuthorizationManager;
import org.springframework.security.authorization.AuthorizationResult;
import org.springframework.security.core.Authentication;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.context.request.RequestContextHolder;

/** {@link Requires}, as Spring Security's method security asks about it. */
public final class RequiresManager implements AuthorizationManager<MethodInvocation> {
    /** Spring MVC's request attribute, by name because an application need not have Spring MVC. */
    private static final String PATH_VARIABLES = "org.springframework.web.servlet.HandlerMapping.uriTemplateVariables";

    private static final AuthorizationResult GRANTED = new AuthorizationDecision(true);

    private final Authorizer authorizer;
    private final Callers callers;
    private final Supplier<Optional<AuthorizationEventPublisher>> events;

    RequiresManager(Authorizer authorizer, Callers callers, ObjectProvider<AuthorizationEventPublisher> publishers) {
        this.authorizer = authorizer;
        this.callers = callers;
        this.events = SingletonSupplier.of(() -> Optional.ofNullable(publishers.getIfUnique()));
    }

    static AuthorizationManager<MethodInvocation> whenNeeded(ObjectProvider<RequiresManager> managers) {
        Supplier<RequiresManager> manager = SingletonSupplier.of(managers::getObject);
        return (caller, call) -> manager.get().authorize(caller, call);
    }

    @Override
    @SuppressWarnings("unchecked")
    public AuthorizationResult authorize(Supplier<? extends @Nullable Authentication> caller, MethodInvocation call) {
        List<Requirement> declared = requirementsOf(call);
        Object variables = Callers.attribute(RequestContextHolder.getRequestAttributes(), PATH_VARIABLES);
        AuthorizationResult result = declared.isEmpty()
                ? new AuthorizationDecision(false)
                : decide(declared, variables == null ? Map.of() : (Map<String, String>) variables);
        events.get().ifPresent(publisher -> publisher.publishAuthorizationEvent(caller::get, call, result));
        return result;
    }

    /** A Spring Data repository has its annotations on the proxy's interface, and a target that knows nothing of them. */
    public static List<Requirement> requirementsOf(MethodInvocation call) {
        Object bean = requireNonNull(call.getThis());
        List<Requirement> declared =
                Declaration.of(bean.getClass(), call.getMethod()).requirements();
        return declared.isEmpty()
                ? Declaration.of(AopUtils.getTargetClass(bean), call.getMethod())
                        .requirements()
                : declared;
    }

    /**
     * For a check ahead of the call.
     *
     * @param secured what the application's listeners are told was denied
     * @throws AuthorizationDeniedException unless the caller meets all
     */
    public void require(List<Requirement> requirements, Map<String, String> pathVariables, Supplier<Object> secured) {
        if (decide(requirements, pathVariables) instanceof Denial denial) {
            events.get()
                    .ifPresent(publisher -> publisher.publishAuthorizationEvent(
                            () -> callers.contexts().getContext().getAuthentication(), secured.get(), denial));
            throw denial.toException();
        }
    }

    private AuthorizationResult decide(List<Requirement> requirements, Map<String, String> pathVariables) {
        try {
            VerifiedJwt token = callers.token();
            if (token == null) {
                return Denial.NO_TOKEN;
            }
            for (Requirement requirement : requirements) {
                authorizer.authorize(token, requirement, pathVariables, () -> requirements);
            }
            return GRANTED;
        } catch (RefusedException | CannotCheckException e) {
            return new Denial(e.refusal());
        }
    }
}
