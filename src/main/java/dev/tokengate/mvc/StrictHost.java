package dev.tokengate.mvc;

import jakarta.servlet.http.HttpServletRequest;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.security.web.util.matcher.RequestMatcher;
import org.springframework.web.method.HandlerMethod;

/**
 * A bean by which the program around the library holds handlers to more. The server has one.
 *
 * @param open what needs no token, besides {@code @Public} handlers
 * @param openHandlers likewise, for handlers that cannot be annotated
 * @param scopeFor the scope that a request needs whichever chain it takes, or null
 * @param bodyKibibytes the limit of a {@code @RequestBody} without {@code @MaxBody}
 */
public record StrictHost(
        RequestMatcher open,
        Predicate<HandlerMethod> openHandlers,
        Function<HttpServletRequest, @Nullable String> scopeFor,
        int bodyKibibytes) {}
