package dev.tokengate.mvc;

import dev.tokengate.access.Callers;
import dev.tokengate.access.Denial;
import dev.tokengate.access.Public;
import dev.tokengate.token.Caller;
import dev.tokengate.token.VerifiedJwt;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.web.bind.support.WebDataBinderFactory;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.method.support.ModelAndViewContainer;

/** Fills a controller method's {@link Caller} or {@link VerifiedJwt} parameter. */
record CallerArgument(Supplier<Callers> callers) implements HandlerMethodArgumentResolver {
    @Override
    public boolean supportsParameter(MethodParameter parameter) {
        return parameter.getParameterType() == Caller.class || parameter.getParameterType() == VerifiedJwt.class;
    }

    @Override
    public @Nullable Object resolveArgument(
            MethodParameter parameter,
            @Nullable ModelAndViewContainer container,
            NativeWebRequest request,
            @Nullable WebDataBinderFactory binders) {
        VerifiedJwt token = callers.get().token();
        if (token != null) {
            return parameter.getParameterType() == Caller.class ? token.caller() : token;
        }
        if (parameter.isOptional()) {
            return null;
        }
        throw parameter.hasMethodAnnotation(Public.class)
                ? new IllegalStateException("A @Public method has no caller: " + parameter.getExecutable())
                : Denial.NO_TOKEN.toException();
    }
}
