package dev.tokengate.access;

import jakarta.servlet.http.HttpServletRequest;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.security.web.util.matcher.RequestMatcher;

/**
 * A bean that only the server has. With it, a handler that declares nothing is closed, Spring's rules must be
 * enforceable like ours, and every body has a limit.
 *
 * @param open what needs no token, besides {@link Public} handlers
 * @param underOwnChain the requests that a chain of the user's judges
 * @param scopeFor the scope that a request needs whichever chain it takes, or null
 */
public record ServerRules(
        RequestMatcher open, RequestMatcher underOwnChain, Function<HttpServletRequest, @Nullable String> scopeFor) {}
