package dev.tokengate.servlet;

import dev.tokengate.refusal.Refusals;
import dev.tokengate.refusal.SpringFailures;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Refusal;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.security.authentication.AuthenticationServiceException;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.authentication.AuthenticationFailureHandler;

/** Where every failure to authenticate a token ends in one chain. It records the reason, and the application's own handlers answer. */
record AuthenticationFailures(BearerFilterParts parts, Refusals refusals)
        implements AuthenticationEntryPoint, AuthenticationFailureHandler {

    /** For a refusal by one of our steps. */
    void refuse(HttpServletRequest request, HttpServletResponse response, Refusal refusal)
            throws IOException, ServletException {
        onAuthenticationFailure(
                request, response, new InvalidBearerTokenException(refusal.detail(), refusal.toException()));
    }

    @Override
    public void onAuthenticationFailure(
            HttpServletRequest request, HttpServletResponse response, AuthenticationException failure)
            throws IOException, ServletException {
        Refusal refusal = SpringFailures.explain(failure);
        refusals.record(request, response, refusal);
        if (failure.getCause() instanceof CannotCheckException) {
            refusals.write(request, response, refusal);
            return;
        }
        try {
            parts.failureHandler().onAuthenticationFailure(request, response, failure);
        } catch (AuthenticationServiceException outage) {
            // Spring's own handler throws it again, which would end as a 500.
            refusals.write(request, response, refusal);
        }
    }

    @Override
    public void commence(HttpServletRequest request, HttpServletResponse response, AuthenticationException failure)
            throws IOException, ServletException {
        refusals.record(request, response, SpringFailures.explain(failure));
        parts.entryPoint().commence(request, response, failure);
    }
}
