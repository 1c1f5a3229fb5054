package dev.tokengate.servlet;

import dev.tokengate.access.SpringFields;
import jakarta.servlet.http.HttpServletRequest;
import org.springframework.security.authentication.AuthenticationManagerResolver;
import org.springframework.security.oauth2.server.resource.web.authentication.BearerTokenAuthenticationFilter;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.authentication.AuthenticationConverter;
import org.springframework.security.web.authentication.AuthenticationFailureHandler;
import org.springframework.security.web.context.SecurityContextRepository;

/**
 * What an application has configured on Spring's bearer filter, which has no getters.
 */
record BearerFilterParts(
        AuthenticationManagerResolver<HttpServletRequest> managers,
        AuthenticationConverter converter,
        AuthenticationEntryPoint entryPoint,
        AuthenticationFailureHandler failureHandler,
        SecurityContextRepository contexts) {

    static BearerFilterParts of(BearerTokenAuthenticationFilter filter) {
        return new BearerFilterParts(
                SpringFields.read(filter, "authenticationManagerResolver"),
                SpringFields.read(filter, "authenticationConverter"),
                SpringFields.read(filter, "authenticationEntryPoint"),
                SpringFields.read(filter, "authenticationFailureHandler"),
                SpringFields.read(filter, "securityContextRepository"));
    }
}
