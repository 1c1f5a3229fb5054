package dev.tokengate.gateway;

import static java.util.Objects.requireNonNull;

import dev.tokengate.credential.Credentials;
import dev.tokengate.credential.Target;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.token.RefusedException;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** Answers the gateway routes. It sits on every request of a site, so it stands before all of Spring's filters. */
final class ForwardAuthFilter extends HttpFilter {
    private static final long serialVersionUID = 1L;

    private final transient Checkpoint checkpoint;
    private final transient Credentials credentials;
    private final transient Refusals refusals;
    private final transient Decisions decisions;

    ForwardAuthFilter(Checkpoint checkpoint, Credentials credentials, Refusals refusals, Decisions decisions) {
        this.checkpoint = checkpoint;
        this.credentials = credentials;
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
        Target original;
        try {
            original = dialect.original(request);
        } catch (RefusedException e) {
            refusals.write(request, response, e.refusal());
            return;
        }
        Checkpoint.Decision decision = checkpoint.decide(original, () -> credentials.verify(request, original));
        if (decision.identity() == null) {
            refusals.write(request, original, response, requireNonNull(decision.objection()));
            return;
        }
        decision.identity().writeTo(response);
        response.setContentLength(0);
        decisions.allowed();
    }
}
