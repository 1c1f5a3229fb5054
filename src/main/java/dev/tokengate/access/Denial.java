package dev.tokengate.access;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.token.Authorities;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.MethodReference;
import org.springframework.expression.spel.ast.OpAnd;
import org.springframework.expression.spel.ast.OpOr;
import org.springframework.expression.spel.ast.StringLiteral;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.authorization.AuthorityAuthorizationDecision;
import org.springframework.security.authorization.AuthorizationDeniedException;
import org.springframework.security.authorization.AuthorizationResult;
import org.springframework.security.authorization.ExpressionAuthorizationDecision;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.web.util.ThrowableAnalyzer;

/** Spring Security's "no", with our reason for it. */
public record Denial(Refusal refusal) implements AuthorizationResult {
    public static final Denial NO_TOKEN = new Denial(new Refusal(Reason.TOKEN_MISSING, "This needs a token."));

    /** With the challenge that Spring sends for it, which an application's clients may rely on. */
    private static final Refusal SPRINGS_RULE = new Refusal(
            Reason.ROUTE_DENIED, "This route does not allow the caller.", null, Map.of("error", "insufficient_scope"));

    private static final Set<String> AUTHORITY_CHECKS = Set.of("hasAuthority", "hasAnyAuthority", "hasAllAuthorities");

    @Override
    public boolean isGranted() {
        return false;
    }

    public AuthorizationDeniedException toException() {
        return new AuthorizationDeniedException(refusal.detail(), this);
    }

    /** The denial among the failure's causes, or null. */
    public static @Nullable AccessDeniedException in(Throwable failure) {
        ThrowableAnalyzer causes = new ThrowableAnalyzer();
        return (AccessDeniedException)
                causes.getFirstThrowableOfType(AccessDeniedException.class, causes.determineCauseChain(failure));
    }

    /** Null unless the failure is a refusal or a denial of ours. */
    public static @Nullable Refusal ourRefusal(Throwable failure) {
        if (failure instanceof Refusal.Carrier carrier) {
            return carrier.refusal();
        }
        return resultOf(failure) instanceof Denial ours ? ours.refusal : null;
    }

    /**
     * Why a caller who was denied is anonymous.
     *
     * @param findToken looks for the request's token, and throws the refusal that says why there is none
     */
    public static Refusal whyAnonymous(@Nullable Object checked, Runnable findToken) {
        if (checked instanceof Checked session && session.refusal() != null) {
            return session.refusal();
        }
        try {
            findToken.run();
            return new Refusal(Reason.TOKEN_MISSING, "The request has no token where this application looks for one.");
        } catch (RefusedException e) {
            return e.refusal();
        }
    }

    /** Gives any other denial of a token, such as a failed {@code @PreAuthorize}, the form of ours. */
    public static Refusal explain(AccessDeniedException denial, VerifiedJwt token, Authentication caller) {
        AuthorizationResult result = resultOf(denial);
        List<String> asked = List.of();
        if (result instanceof AuthorityAuthorizationDecision decision) {
            asked = decision.getAuthorities().stream()
                    .map(GrantedAuthority::getAuthority)
                    .toList();
        } else if (result instanceof ExpressionAuthorizationDecision decision
                && decision.getExpression() instanceof SpelExpression spel) {
            asked = unmetIn(spel.getAST(), true, AuthorityUtils.authorityListToSet(caller.getAuthorities()));
        }
        List<String> scopes = Authorities.scopesIn(asked);
        List<String> groups = Authorities.groupsIn(asked);
        if (!token.caller().scopes().containsAll(scopes)) {
            return Requirement.scopeMissing(scopes, List.of(), token.caller()).about(token);
        }
        boolean isMember = token.caller().groups().containsAll(groups);
        return (isMember ? SPRINGS_RULE : Requirement.groupMissing(groups, token.caller())).about(token);
    }

    private static @Nullable AuthorizationResult resultOf(Throwable denial) {
        return denial instanceof AuthorizationDeniedException denied ? denied.getAuthorizationResult() : null;
    }

    /** The authorities of those checks in an expression that the caller fails. It looks through "and" and "or" alone. */
    private static List<String> unmetIn(SpelNode node, boolean failed, Set<String> held) {
        List<SpelNode> children = IntStream.range(0, node.getChildCount())
                .mapToObj(node::getChild)
                .toList();
        if (node instanceof OpAnd || node instanceof OpOr) {
            // Where an "and" failed, either side may have held. Where an "or" failed, both sides did.
            boolean sidesFailed = failed && node instanceof OpOr;
            List<List<String>> sides = children.stream()
                    .map(side -> unmetIn(side, sidesFailed, held))
                    .toList();
            return node instanceof OpOr && !failed && sides.contains(List.of())
                    ? List.of()
                    : sides.stream().flatMap(List::stream).distinct().toList();
        }
        if (!(node instanceof MethodReference call)
                || !AUTHORITY_CHECKS.contains(call.getName())
                || !children.stream().allMatch(StringLiteral.class::isInstance)) {
            return List.of();
        }
        List<String> named = children.stream()
                .map(text ->
                        String.valueOf(((StringLiteral) text).getLiteralValue().getValue()))
                .toList();
        boolean met =
                call.getName().equals("hasAnyAuthority") ? !Collections.disjoint(held, named) : held.containsAll(named);
        return met ? List.of() : named;
    }
}
