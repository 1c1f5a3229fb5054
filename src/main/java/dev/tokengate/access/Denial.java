package dev.tokengate.access;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.authorization.AuthorityAuthorizationDecision;
import org.springframework.security.authorization.AuthorizationDeniedException;
import org.springframework.security.authorization.AuthorizationResult;
import org.springframework.security.authorization.ExpressionAuthorizationDecision;

/** Spring Security's "no", with our reason for it. */
public record Denial(Refusal refusal) implements AuthorizationResult {
    static final Denial NO_TOKEN = new Denial(new Refusal(Reason.TOKEN_MISSING, "This needs a token."));

    /** With the challenge that Spring sends for it, which an application's clients may rely on. */
    private static final Refusal SPRINGS_RULE = new Refusal(
            Reason.ROUTE_DENIED, "This route does not allow the caller.", null, Map.of("error", "insufficient_scope"));

    private static final Pattern AUTHORITY = Pattern.compile("'((?:SCOPE|GROUP)_[^']+)'");

    @Override
    public boolean isGranted() {
        return false;
    }

    AuthorizationDeniedException toException() {
        return new AuthorizationDeniedException(refusal.detail(), this);
    }

    /** Gives Spring's denial of a token, such as a failed {@code @PreAuthorize}, the same form. Null without a token. */
    public static @Nullable Refusal explain(AccessDeniedException denial, Callers callers) {
        AuthorizationResult result =
                denial instanceof AuthorizationDeniedException denied ? denied.getAuthorizationResult() : null;
        if (result instanceof Denial ours) {
            return ours.refusal;
        }
        VerifiedJwt token = callers.current();
        if (token == null) {
            return null;
        }
        List<String> asked = authoritiesIn(result);
        List<String> scopes = Callers.withPrefix(Callers.SCOPE, asked);
        List<String> groups = Callers.withPrefix(Callers.GROUP, asked);
        if (!token.caller().scopes().containsAll(scopes)) {
            return Requirement.scopeMissing(scopes, List.of(), token.caller()).about(token);
        }
        Refusal refusal = token.caller().groups().containsAll(groups)
                ? SPRINGS_RULE
                : Requirement.groupMissing(groups, token.caller());
        return refusal.about(token);
    }

    private static List<String> authoritiesIn(@Nullable AuthorizationResult result) {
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
}
