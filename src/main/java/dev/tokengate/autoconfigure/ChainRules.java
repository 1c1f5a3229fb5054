package dev.tokengate.autoconfigure;

import dev.tokengate.access.PublicRoutes;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.authorization.AuthorizationManager;
import org.springframework.security.authorization.AuthorizationResult;
import org.springframework.security.config.ObjectPostProcessor;
import org.springframework.security.core.Authentication;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.access.ExceptionTranslationFilter;
import org.springframework.security.web.access.intercept.RequestMatcherDelegatingAuthorizationManager;

/** What one chain's own settings decide: who may call what, and how a stranger is answered. */
final class ChainRules implements ObjectPostProcessor<Object> {

    private static final AuthorizationResult GRANTED = new AuthorizationDecision(true);
    private static final Authentication ANYONE = UsernamePasswordAuthenticationToken.authenticated("", null, List.of());

    private final PublicRoutes publicRoutes;
    private AuthorizationManager<HttpServletRequest> requests = (caller, request) -> GRANTED;
    private AuthenticationEntryPoint entryPoint = DefaultChain.BARE_CHALLENGE;

    ChainRules(PublicRoutes publicRoutes) {
        this.publicRoutes = publicRoutes;
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> T postProcess(T part) {
        if (part instanceof ExceptionTranslationFilter filter) {
            entryPoint = filter.getAuthenticationEntryPoint();
        }
        if (part instanceof RequestMatcherDelegatingAuthorizationManager declared) {
            requests = declared;
            AuthorizationManager<HttpServletRequest> opening =
                    (caller, request) -> wasOpened(request) ? GRANTED : declared.authorize(caller, request);
            return (T) opening;
        }
        return part;
    }

    /** A public route is excused from signing in and from nothing else: where the chain asks for more, that holds. */
    boolean opens(HttpServletRequest request) {
        if (!publicRoutes.matches(request) || !admitsAnyone(request)) {
            return false;
        }
        request.setAttribute(PublicRoutes.OPENED, true);
        return true;
    }

    private boolean admitsAnyone(HttpServletRequest request) {
        try {
            AuthorizationResult result = requests.authorize(() -> ANYONE, request);
            return result == null || result.isGranted();
        } catch (RuntimeException needsARealToken) {
            return false;
        }
    }

    /** Its error page and its asynchronous result too, but no other route that it forwards to. */
    private static boolean wasOpened(HttpServletRequest request) {
        DispatcherType type = request.getDispatcherType();
        return request.getAttribute(PublicRoutes.OPENED) != null
                && type != DispatcherType.FORWARD
                && type != DispatcherType.INCLUDE;
    }

    AuthenticationEntryPoint entryPoint() {
        return entryPoint;
    }
}
