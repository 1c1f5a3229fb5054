package dev.tokengate.gateway;

import dev.tokengate.credential.Target;
import dev.tokengate.access.Gate;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;

/** Answers the gateway routes. It sits on every request of a site, so it stands before all of Spring's filters. */
final class ForwardAuthFilter extends HttpFilter {
    private static final long serialVersionUID = 1L;

    private final transient Routes routes;
    private final transient Gate gate;
    private final transient Refusals refusals;
    private final transient Decisions decisions;

    ForwardAuthFilter(Routes routes, Gate gate, Refusals refusals, Decisions decisions) {
        this.routes = routes;
        this.gate = gate;
        this.refusals = refusals;
        this.decisions = decisions;
    }

    @Override
    protected void doFilter(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        Dialect dialect = Dialect.of(request);
        if (dialect == null) {
            chain.doFilter(request, response);
            return;
        }
        Target original = null;
        try {
            original = dialect.original(request);
            identify(request, original).writeTo(response);
            response.setContentLength(0);
            decisions.allowed();
        } catch (RefusedException | CannotCheckException e) {
            if (original == null) {
                refusals.write(request, response, e.refusal());
            } else {
                refusals.write(request, original, response, e.refusal());
            }
        }
    }

    private IdentityHeaders identify(HttpServletRequest request, Target original) {
        List<Rule> rules = routes.rulesFor(original);
        try {
            VerifiedJwt token = gate.authenticate(request, original);
            for (Rule rule : rules) {
                gate.authorize(token, rule.requirement());
            }
            return token.derived(IdentityHeaders.class, IdentityHeaders::of);
        } catch (RefusedException | CannotCheckException e) {
            if (Rule.allPublic(rules)) {
                return IdentityHeaders.ANONYMOUS;
            }
            throw e;
        }
    }
}
