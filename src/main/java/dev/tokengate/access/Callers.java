package dev.tokengate.access;

import dev.tokengate.token.Authorities;
import dev.tokengate.token.ExternalTokens;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Trust;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.security.authentication.AuthenticationTrustResolver;
import org.springframework.security.authentication.AuthenticationTrustResolverImpl;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationConverter;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;
import org.springframework.web.context.request.RequestAttributes;
import org.springframework.web.context.request.RequestContextHolder;

/** Finds the token behind whatever Authentication the application's converter has made of it. */
public final class Callers {
    /** The request attribute that holds the token, for an Authentication that does not. */
    public static final String TOKEN = Callers.class.getName();

    static final String SCOPE = "SCOPE_";
    static final String GROUP = "GROUP_";

    private static final AuthenticationTrustResolver TRUST = new AuthenticationTrustResolverImpl();

    private final ExternalTokens external;
    private final SecurityContextHolderStrategy contexts;

    Callers(ExternalTokens external, ObjectProvider<SecurityContextHolderStrategy> contexts) {
        this.external = external;
        this.contexts = contexts.getIfUnique(SecurityContextHolder::getContextHolderStrategy);
    }

    /** {@code SCOPE_x} and {@code GROUP_x}, and the token itself as the principal. */
    public JwtAuthenticationConverter converter() {
        return Authorities.converter(external, false);
    }

    public boolean isAnonymous() {
        return !TRUST.isAuthenticated(contexts.getContext().getAuthentication());
    }

    @Nullable
    VerifiedJwt current() {
        Authentication authentication = contexts.getContext().getAuthentication();
        if (authentication == null || !TRUST.isAuthenticated(authentication)) {
            return null;
        }
        Object held = authentication instanceof JwtAuthenticationToken usual
                ? usual.getToken()
                : authentication.getPrincipal();
        if (held instanceof VerifiedJwt verified) {
            return verified;
        }
        RequestAttributes request = RequestContextHolder.getRequestAttributes();
        if (request != null
                && request.getAttribute(TOKEN, RequestAttributes.SCOPE_REQUEST) instanceof VerifiedJwt sent) {
            return sent;
        }
        // A test's jwt() often states its scopes as authorities alone.
        List<String> granted = List.copyOf(AuthorityUtils.authorityListToSet(authentication.getAuthorities()));
        return held instanceof Jwt jwt ? external.verify(jwt, Trust.ASSUMED, Presentation.BEARER, granted) : null;
    }

    static List<String> withPrefix(String prefix, List<String> authorities) {
        return authorities.stream()
                .filter(name -> name.startsWith(prefix))
                .map(name -> name.substring(prefix.length()))
                .toList();
    }
}
