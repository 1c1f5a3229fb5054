package dev.tokengate.access;

import dev.tokengate.token.Caller;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import java.util.regex.Pattern;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.authorization.AuthorityAuthorizationDecision;
import org.springframework.security.authorization.AuthorizationDeniedException;
import org.springframework.security.authorization.AuthorizationResult;
import org.springframework.security.authorization.ExpressionAuthorizationDecision;

/** Gives a denial by Spring Security, such as a failed {@code @PreAuthorize}, the same form as our own. */
final class DeniedBySpring {
    private static final Pattern AUTHORITY = Pattern.compile("'((?:SCOPE|GROUP)_[^']+)'");

    private DeniedBySpring() {}

    static Refusal refusalFor(AccessDeniedException denial) {
        VerifiedJwt token = CallerAuthentication.current();
        if (token != null && denial instanceof AuthorizationDeniedException denied) {
            Caller caller = token.caller();
            List<String> asked = authoritiesIn(denied.getAuthorizationResult());
            List<String> scopes = withPrefix("SCOPE_", asked);
            if (!caller.scopes().containsAll(scopes)) {
                return Requirement.scopeMissing(scopes, caller);
            }
            List<String> groups = withPrefix("GROUP_", asked);
            if (!caller.groups().containsAll(groups)) {
                return Requirement.groupMissing(groups, caller);
            }
        }
        return new Refusal(Reason.ROUTE_DENIED, "This route does not allow the caller.");
    }

    private static List<String> authoritiesIn(AuthorizationResult result) {
        if (result instanceof AuthorityAuthorizationDecision decision) {
            return decision.getAuthorities().stream()
                    .map(authority -> String.valueOf(authority.getAuthority()))
                    .toList();
        }
        if (result instanceof ExpressionAuthorizationDecision decision) {
            return AUTHORITY
                    .matcher(decision.getExpression().getExpressionString())
                    .results()
                    .map(match -> match.group(1))
                    .toList();
        }
        return List.of();
    }

    private static List<String> withPrefix(String prefix, List<String> authorities) {
        return authorities.stream()
                .filter(name -> name.startsWith(prefix))
                .map(name -> name.substring(prefix.length()))
                .toList();
    }
}
