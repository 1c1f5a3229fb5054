package dev.tokengate.access;

import static java.util.Objects.requireNonNull;

import dev.tokengate.requirement.Authorizer;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.authorization.AuthorizationManager;
import org.springframework.security.authorization.AuthorizationResult;
import org.springframework.security.core.Authentication;

/** {@link Requires}, as Spring Security's method security asks about it. */
final class RequiresManager implements AuthorizationManager<MethodInvocation> {
    private static final AuthorizationResult GRANTED = new AuthorizationDecision(true);

    private final Authorizer authorizer;
    private final Callers callers;

    RequiresManager(Authorizer authorizer, Callers callers) {
        this.authorizer = authorizer;
        this.callers = callers;
    }

    @Override
    public AuthorizationResult authorize(Supplier<? extends @Nullable Authentication> same, MethodInvocation call) {
        Map<String, String> variables =
                call instanceof HandlerCall ahead ? ahead.pathVariables() : HandlerCall.pathVariablesOfThisThread();
        // A Spring Data repository has its rules on the proxy's interface, and a target that knows nothing of them.
        Object bean = requireNonNull(call.getThis());
        List<Requirement> declared =
                Declaration.of(bean.getClass(), call.getMethod()).requirements();
        if (declared.isEmpty()) {
            declared = Declaration.of(AopUtils.getTargetClass(bean), call.getMethod())
                    .requirements();
        }

        return declared.isEmpty() ? new AuthorizationDecision(false) : judge(declared, variables);
    }

    void requireScope(String scope) {
        if (judge(List.of(Requirement.scope(scope)), Map.of()) instanceof Denial denial) {
            throw denial.toException();
        }
    }

    private AuthorizationResult judge(List<Requirement> requirements, Map<String, String> pathVariables) {
        VerifiedJwt token = callers.current();
        if (token == null) {
            return Denial.NO_TOKEN;
        }
        try {
            requirements.forEach(
                    requirement -> authorizer.authorize(token, requirement, pathVariables, () -> requirements));
            return GRANTED;
        } catch (RefusedException | CannotCheckException e) {
            return new Denial(e.refusal().about(token));
        }
    }
}
