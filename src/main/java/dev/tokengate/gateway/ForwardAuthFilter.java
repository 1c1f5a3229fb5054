package dev.tokengate.gateway;

import static java.util.Objects.requireNonNull;

import dev.tokengate.credential.Credentials;
import dev.tokengate.refusal.Call;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.servlet.CorsSources;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.RefusedException;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.web.cors.CorsConfiguration;

/** Serves the routes under /auth. Every request of a site waits for it, so it runs before all of Spring's filters. */
final class ForwardAuthFilter implements Filter {
    private final GatewayAuthorizer authorizer;
    private final Credentials credentials;
    private final Refusals refusals;
    private final Decisions decisions;
    private final GatewayCounters counters;
    private final @Nullable CorsConfiguration cors;
    private final @Nullable String certificateHeader;

    ForwardAuthFilter(
            GatewayAuthorizer authorizer,
            Credentials credentials,
            Refusals refusals,
            Decisions decisions,
            GatewayCounters counters,
            Settings settings) {
        this.authorizer = authorizer;
        this.credentials = credentials;
        this.refusals = refusals;
        this.decisions = decisions;
        this.counters = counters;
        this.cors = CorsSources.of(settings);
        this.certificateHeader = settings.feature(GatewaySettings.class).clientCertificateHeader();
    }

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        Dialect dialect = Dialect.of((HttpServletRequest) request);
        if (dialect == null) {
            chain.doFilter(request, response);
            return;
        }
        long start = System.nanoTime();
        try {
            answer(dialect, (HttpServletRequest) request, (HttpServletResponse) response);
        } finally {
            counters.took(System.nanoTime() - start);
        }
    }

    private void answer(Dialect dialect, HttpServletRequest request, HttpServletResponse response) throws IOException {
        // A gateway may copy the client's length without the body, and its next request would be read as that body.
        if (request.getContentLengthLong() > 0 || request.getHeader(HttpHeaders.TRANSFER_ENCODING) != null) {
            response.setHeader(HttpHeaders.CONNECTION, "close");
        }
        RequestTarget original;
        try {
            original = dialect.original(request);
        } catch (RefusedException e) {
            addCorsHeaders(request, response);
            refusals.write(request, response, e.refusal());
            return;
        }
        GatewayAuthorizer.Decision decision = authorizer.decide(
                original,
                () -> credentials.verify(
                        request, original, () -> Dialect.clientCertificate(request, certificateHeader)));
        String ruleId =
                decision.rule() == null ? null : decision.rule().settings().id();
        if (ruleId != null) {
            counters.decided(ruleId, decision.refusal());
        }
        if (decision.identity() == null) {
            addCorsHeaders(request, response);
            refusals.write(request, callOf(request, original, decision), response, requireNonNull(decision.refusal()));
            return;
        }
        // A gateway that cached this 200 would give it to the next caller.
        response.addHeader(HttpHeaders.CACHE_CONTROL, "no-store");
        decision.identity().writeTo(response);
        response.setContentLength(0);
        decisions.allowed(() -> callOf(request, original, decision), decision.token());
    }

    private static Call callOf(
            HttpServletRequest request, RequestTarget original, GatewayAuthorizer.Decision decision) {
        return Refusals.callOf(
                request,
                original,
                decision.ruleName(),
                () -> decision.rules().stream().map(Rule::requirement).toList());
    }

    /** A refused request never reaches the backend, which would otherwise add these. */
    private void addCorsHeaders(HttpServletRequest request, HttpServletResponse response) {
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
