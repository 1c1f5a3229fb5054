package dev.tokengate.servlet;

import static java.util.Objects.requireNonNull;

import dev.tokengate.settings.SettingsException;
import jakarta.servlet.http.HttpServletRequest;
import java.lang.reflect.Field;
import org.springframework.security.authentication.AuthenticationManagerResolver;
import org.springframework.security.oauth2.server.resource.web.authentication.BearerTokenAuthenticationFilter;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.authentication.AuthenticationConverter;
import org.springframework.security.web.authentication.AuthenticationFailureHandler;
import org.springframework.security.web.context.SecurityContextRepository;
import org.springframework.util.ReflectionUtils;

/**
 * What an application has configured on Spring's bearer filter, which has no getters. If a release of Spring Security
 * renames one of these fields, startup fails.
 */
record BearerFilterParts(
        AuthenticationManagerResolver<HttpServletRequest> managers,
        AuthenticationConverter converter,
        AuthenticationEntryPoint entryPoint,
        AuthenticationFailureHandler failureHandler,
        SecurityContextRepository contexts) {

    static BearerFilterParts of(BearerTokenAuthenticationFilter filter) {
        return new BearerFilterParts(
                field(filter, "authenticationManagerResolver"),
                field(filter, "authenticationConverter"),
                field(filter, "authenticationEntryPoint"),
                field(filter, "authenticationFailureHandler"),
                field(filter, "securityContextRepository"));
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    private static <T> T field(BearerTokenAuthenticationFilter filter, String name) {
        Field field = ReflectionUtils.findField(BearerTokenAuthenticationFilter.class, name);
        if (field == null) {
            throw new SettingsException(
                    "This release of Spring Security",
                    "has a bearer filter that Tokengate cannot join",
                    "Upgrade Tokengate.");
        }
        ReflectionUtils.makeAccessible(field);
        return (T) requireNonNull(ReflectionUtils.getField(field, filter));
    }
}
