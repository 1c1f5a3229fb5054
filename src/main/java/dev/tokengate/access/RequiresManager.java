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
import org.aopalliance.aop.Advice;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Pointcut;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.authorization.AuthorizationDeniedException;
import org.springframework.security.authorization.AuthorizationEventPublisher;
import org.springframework.security.authorization.AuthorizationResult;
import org.springframework.security.authorization.method.AuthorizationAdvisor;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.context.request.RequestContextHolder;

/** Holds the caller on this thread to what {@link Requires} declares. */
public final class RequiresManager {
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
     *
     * @param secured what the application's listeners are told the decision is about
     * @throws AuthorizationDeniedException unless the caller meets all
     */
    public void require(List<Requirement> requirements, Map<String, String> pathVariables, Supplier<Object> secured) {
        AuthorizationResult result = decide(requirements, pathVariables);
        events.get()
                .ifPresent(publisher -> publisher.publishAuthorizationEvent(
                        () -> callers.contexts().getContext().getAuthentication(), secured.get(), result));
        if (result instanceof Denial denial) {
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

    /** One of Spring's method security advisors. Spring's own interceptor formats two log messages on every call, at any level. */
    record Advisor(Pointcut getPointcut, int getOrder, Supplier<RequiresManager> manager)
            implements AuthorizationAdvisor {
        @Override
        public Advice getAdvice() {
            return this;
        }

        @Override
        @SuppressWarnings("unchecked")
        public @Nullable Object invoke(MethodInvocation call) throws Throwable {
            List<Requirement> declared = requirementsOf(call);
            if (declared.isEmpty()) {
                throw new AuthorizationDeniedException("The method's @Requires cannot be found.");
            }
            Object variables = Callers.attribute(RequestContextHolder.getRequestAttributes(), PATH_VARIABLES);
            manager.get().require(declared, variables == null ? Map.of() : (Map<String, String>) variables, () -> call);
            return call.proceed();
        }
    }
}
