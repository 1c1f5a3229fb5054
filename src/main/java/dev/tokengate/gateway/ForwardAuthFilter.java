package dev.tokengate.gateway;

import static java.util.Objects.requireNonNull;

import dev.tokengate.credential.Credentials;
import dev.tokengate.refusal.Call;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.token.RefusedException;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.web.cors.CorsConfiguration;

/** Answers the gateway routes. It sits on every request of a site, so it stands before all of Spring's filters. */
final class ForwardAuthFilter extends HttpFilter {
    private static final long serialVersionUID = 1L;

    private final transient Checkpoint checkpoint;
    private final transient Credentials credentials;
    private final transient Refusals refusals;
    private final transient Decisions decisions;
    private final transient Traffic traffic;
    private final transient @Nullable CorsConfiguration cors;

    ForwardAuthFilter(
            Checkpoint checkpoint,
            Credentials credentials,
            Refusals refusals,
            Decisions decisions,
            Traffic traffic,
            @Nullable CorsConfiguration cors) {
        this.checkpoint = checkpoint;
        this.credentials = credentials;
        this.refusals = refusals;
        this.decisions = decisions;
        this.traffic = traffic;
        this.cors = cors;
    }

    @Override
    protected void doFilter(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        Dialect dialect = Dialect.of(request);
        if (dialect == null) {
            chain.doFilter(request, response);
            return;
        }
        long start = System.nanoTime();
        try {
            answer(dialect, request, response);
        } finally {
            traffic.took(System.nanoTime() - start);
        }
    }

    private void answer(Dialect dialect, HttpServletRequest request, HttpServletResponse response) throws IOException {
        // A gateway may copy the client's length without the body, and its next question would be read as that body.
        if (request.getContentLengthLong() > 0 || request.getHeader(HttpHeaders.TRANSFER_ENCODING) != null) {
            response.setHeader(HttpHeaders.CONNECTION, "close");
        }
        RequestTarget original;
        try {
            original = dialect.original(request);
        } catch (RefusedException e) {
            letPageRead(request, response);
            refusals.write(request, response, e.refusal());
            return;
        }
        Checkpoint.Decision decision = checkpoint.decide(original, () -> credentials.verify(request, original));
        String ruleId =
                decision.rule() == null ? null : decision.rule().settings().id();
        if (ruleId != null) {
            traffic.decided(ruleId, decision.refusal());
        }
        if (decision.identity() == null) {
            letPageRead(request, response);
            refusals.write(request, callOf(original, decision), response, requireNonNull(decision.objection()));
            return;
        }
        // A gateway that cached an admission would give it to the next caller.
        response.addHeader(HttpHeaders.CACHE_CONTROL, "no-store");
        decision.identity().writeTo(response);
        response.setContentLength(0);
        decisions.allowed(request, () -> callOf(original, decision), decision.token());
    }

    private static Call callOf(RequestTarget original, Checkpoint.Decision decision) {
        return new Call(
                original,
                decision.rule() == null ? null : decision.rule().name(),
                () -> decision.rules().stream().map(Rule::requirement).toList());
    }

    /** The gateway hands a refusal on in the backend's place, so the backend's CORS headers are not on it. */
    private void letPageRead(HttpServletRequest request, HttpServletResponse response) {
        String origin = cors == null ? null : cors.checkOrigin(request.getHeader(HttpHeaders.ORIGIN));
        if (cors != null && origin != null) {
            response.setHeader(HttpHeaders.ACCESS_CONTROL_ALLOW_ORIGIN, origin);
            response.setHeader(
                    HttpHeaders.ACCESS_CONTROL_EXPOSE_HEADERS,
                    String.join(", ", requireNonNull(cors.getExposedHeaders())));
            response.setHeader(HttpHeaders.VARY, HttpHeaders.ORIGIN);
            if (Boolean.TRUE.equals(cors.getAllowCredentials())) {
                response.setHeader(HttpHeaders.ACCESS_CONTROL_ALLOW_CREDENTIALS, "true");
            }
        }
    }
}
