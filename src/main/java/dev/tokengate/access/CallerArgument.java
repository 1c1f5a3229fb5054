package dev.tokengate.access;

import dev.tokengate.token.Caller;
import dev.tokengate.token.VerifiedJwt;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.web.bind.support.WebDataBinderFactory;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.method.support.ModelAndViewContainer;

/** Fills a controller method's {@link Caller} or {@link VerifiedJwt} parameter. */
final class CallerArgument implements HandlerMethodArgumentResolver {
    @Override
    public boolean supportsParameter(MethodParameter parameter) {
        return parameter.getParameterType() == Caller.class || parameter.getParameterType() == VerifiedJwt.class;
    }

    @Override
    public Object resolveArgument(
            MethodParameter parameter,
            @Nullable ModelAndViewContainer container,
            NativeWebRequest request,
            @Nullable WebDataBinderFactory binders) {
        VerifiedJwt token = CallerAuthentication.current();
        if (token == null) {
            throw new IllegalStateException("A @Public method has no caller: " + parameter.getExecutable());
        }
        return parameter.getParameterType() == Caller.class ? token.caller() : token;
    }
}
