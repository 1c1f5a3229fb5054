package dev.tokengate.access;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.token.Caller;
import dev.tokengate.token.VerifiedJwt;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.core.authority.SimpleGrantedAuthority;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;

/** What Spring Security sees: a JWT authentication with {@code SCOPE_x} and {@code GROUP_x} authorities. */
public final class CallerAuthentication extends JwtAuthenticationToken {
    private static final long serialVersionUID = 1L;

    CallerAuthentication(VerifiedJwt token) {
        super(token, List.of(), requireNonNullElse(token.caller().subject(), ""));
    }

    /** The token of the request that this thread serves, if it has one. */
    public static @Nullable VerifiedJwt current() {
        return SecurityContextHolder.getContext().getAuthentication() instanceof CallerAuthentication known
                ? known.jwt()
                : null;
    }

    private VerifiedJwt jwt() {
        return (VerifiedJwt) getToken();
    }

    /** Built on demand: only Spring's expressions need them, and a user may be in hundreds of groups. */
    @Override
    public Collection<GrantedAuthority> getAuthorities() {
        Caller caller = jwt().caller();
        return Stream.concat(
                        caller.scopes().stream().map("SCOPE_"::concat),
                        caller.groups().stream().map("GROUP_"::concat))
                .<GrantedAuthority>map(SimpleGrantedAuthority::new)
                .toList();
    }
}
