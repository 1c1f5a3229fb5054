package dev.tokengate.servlet;

import dev.tokengate.access.SpringFields;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.refusal.SpringFailures;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Refusal;
import jakarta.servlet.Filter;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.security.authentication.AuthenticationManagerResolver;
import org.springframework.security.authentication.AuthenticationServiceException;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.oauth2.server.resource.web.authentication.BearerTokenAuthenticationFilter;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.authentication.AuthenticationConverter;
import org.springframework.security.web.authentication.AuthenticationFailureHandler;

/**
 * One of a chain's bearer filters, with the policy step around its managers. Every failure to authenticate a token ends
 * here: the reason is recorded, and the application's own handlers answer.
 *
 * @param converter this and the other parts are what the application has configured on Spring's filter
 */
record BearerFilter(
        AuthenticationManagerResolver<HttpServletRequest> managers,
        AuthenticationConverter converter,
        AuthenticationFailureHandler failureHandler,
        Refusals refusals)
        implements AuthenticationFailureHandler {
    private static final String MANAGERS = "authenticationManagerResolver";

    static BearerFilter of(BearerTokenAuthenticationFilter built, PolicyStep policy, Refusals refusals) {
        return new BearerFilter(
                policy.around(SpringFields.read(built, MANAGERS)),
                SpringFields.read(built, "authenticationConverter"),
                SpringFields.read(built, "authenticationFailureHandler"),
                refusals);
    }

    /** The managers are in a final field, so Spring's own class is made anew. Only a subclass has that field written. */
    Filter inPlaceOf(BearerTokenAuthenticationFilter built) {
        AuthenticationEntryPoint entryPoint = SpringFields.read(built, "authenticationEntryPoint");
        BearerTokenAuthenticationFilter filter = built;
        if (built.getClass() == BearerTokenAuthenticationFilter.class) {
            filter = new BearerTokenAuthenticationFilter(managers, converter);
            // By this name, a filter knows that it has seen a request that is forwarded.
            filter.setBeanName(built.toString());
            filter.setSecurityContextRepository(SpringFields.read(built, "securityContextRepository"));
            filter.setSecurityContextHolderStrategy(SpringFields.read(built, "securityContextHolderStrategy"));
        } else {
            SpringFields.write(built, MANAGERS, managers);
        }
        filter.setAuthenticationFailureHandler(this);
        filter.setAuthenticationEntryPoint((request, response, failure) -> {
            refusals.record(request, response, SpringFailures.explain(failure));
            entryPoint.commence(request, response, failure);
        });
        return filter;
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
            failureHandler.onAuthenticationFailure(request, response, failure);
        } catch (AuthenticationServiceException outage) {
            // Spring's own handler throws it again, which would end as a 500.
            refusals.write(request, response, refusal);
        }
    }
}
