package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.core.authority.SimpleGrantedAuthority;
import org.springframework.security.oauth2.core.OAuth2AuthenticatedPrincipal;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationConverter;
import org.springframework.util.ClassUtils;

/** Spring's authorities for a token: {@code SCOPE_x} and {@code GROUP_x}. */
public final class Authorities {
    private static final String SCOPE = "SCOPE_";
    private static final String GROUP = "GROUP_";

    private Authorities() {}

    /**
     * A converter that keeps the token itself as the principal.
     *
     * @param bareGroups whether a group is also an authority under its own name, as Okta's starter grants it
     */
    public static JwtAuthenticationConverter converter(ExternalTokens external, boolean bareGroups) {
        JwtAuthenticationConverter converter = new JwtAuthenticationConverter();
        // From Spring Security 7.1 on, the usual principal is a copy of the token, for which a cached one would be
        // parsed.
        if (ClassUtils.hasAtLeastOneMethodWithName(JwtAuthenticationConverter.class, "setJwtPrincipalConverter")) {
            JwtAuthenticationConverter springs = new JwtAuthenticationConverter();
            springs.setJwtGrantedAuthoritiesConverter(jwt -> List.of());
            converter.setJwtPrincipalConverter(jwt -> jwt instanceof VerifiedJwt ours
                    ? ours
                    : (OAuth2AuthenticatedPrincipal)
                            requireNonNull(springs.convert(jwt).getPrincipal()));
        }
        converter.setJwtGrantedAuthoritiesConverter(jwt -> of(jwt, external, bareGroups));
        return converter;
    }

    public static List<GrantedAuthority> of(Jwt jwt, ExternalTokens external, boolean bareGroups) {
        ClaimSummary token = jwt instanceof VerifiedJwt ours ? ours.summary() : external.summaryOf(jwt);
        List<GrantedAuthority> authorities = new ArrayList<>();
        token.scopeAuthorities().forEach(scope -> authorities.add(new SimpleGrantedAuthority(SCOPE + scope)));
        for (String group : token.groups()) {
            authorities.add(new SimpleGrantedAuthority(GROUP + group));
            // Whoever can name a group must not be able to make a scope or a factor of it.
            if (bareGroups
                    && !group.isBlank()
                    && Stream.of(SCOPE, GROUP, "FACTOR_").noneMatch(group::startsWith)) {
                authorities.add(new SimpleGrantedAuthority(group));
            }
        }
        return authorities;
    }

    public static List<String> scopesIn(Collection<String> authorities) {
        return after(SCOPE, authorities);
    }

    public static List<String> groupsIn(Collection<String> authorities) {
        return after(GROUP, authorities);
    }

    private static List<String> after(String prefix, Collection<String> authorities) {
        return authorities.stream()
                .filter(name -> name != null && name.startsWith(prefix))
                .map(name -> name.substring(prefix.length()))
                .toList();
    }
}
