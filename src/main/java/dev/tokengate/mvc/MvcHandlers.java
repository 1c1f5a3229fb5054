package dev.tokengate.mvc;

import dev.tokengate.access.Declaration;
import dev.tokengate.access.DeclaredScopes;
import dev.tokengate.refusal.Handlers;
import dev.tokengate.requirement.Requirement;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.springframework.web.cors.CorsConfigurationSource;
import org.springframework.web.method.HandlerMethod;

/** Answers the filter chain's questions about a request's handler, before Spring MVC has chosen it. */
record MvcHandlers(HandlerLookup lookup, PublicHandlers publicHandlers, HandlerGuard guard, DeclaredScopes scopes)
        implements Handlers {
    @Override
    public Consumer<HttpServletRequest> earlyAuthorization() {
        return guard::authorizeEarly;
    }

    @Override
    public boolean hasPublic() {
        return publicHandlers.exist();
    }

    @Override
    public boolean isPublic(HttpServletRequest request) {
        return publicHandlers.matches(request);
    }

    @Override
    public boolean isBuiltIn(HttpServletRequest request) {
        return lookup.find(request).handler() instanceof HandlerMethod method
                && DeclaredScopes.isBuiltIn(method.getBeanType());
    }

    @Override
    public List<Requirement> requirementsOf(HttpServletRequest request) {
        return lookup.find(request).handler() instanceof HandlerMethod method
                ? Declaration.of(method).requirements()
                : List.of();
    }

    @Override
    public Stream<CorsConfigurationSource> corsOf(HttpServletRequest request) {
        return Stream.ofNullable(lookup.find(request).chain())
                .flatMap(found -> Stream.concat(Stream.of(found.getHandler()), found.getInterceptorList().stream()))
                .filter(CorsConfigurationSource.class::isInstance)
                .map(CorsConfigurationSource.class::cast);
    }

    @Override
    public Collection<String> advertisedScopes() {
        return scopes.advertised();
    }
}
