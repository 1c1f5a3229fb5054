package dev.tokengate.access;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.refusal.Problem;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.http.converter.HttpMessageNotReadableException;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.web.ErrorResponse;
import org.springframework.web.ErrorResponseException;
import org.springframework.web.HttpMediaTypeException;
import org.springframework.web.HttpRequestMethodNotSupportedException;
import org.springframework.web.bind.ServletRequestBindingException;
import org.springframework.web.bind.annotation.ControllerAdvice;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.method.annotation.MethodArgumentTypeMismatchException;
import org.springframework.web.servlet.NoHandlerFoundException;
import org.springframework.web.servlet.resource.NoResourceFoundException;
import tools.jackson.core.JacksonException;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.databind.DatabindException;

/** Writes what goes wrong inside Spring MVC as problem documents that repeat nothing from the request. */
@ControllerAdvice
final class HandlerErrors {
    private final Refusals refusals;

    HandlerErrors(Refusals refusals) {
        this.refusals = refusals;
    }

    @ExceptionHandler({RefusedException.class, CannotCheckException.class})
    void refused(JwtException failure, HttpServletRequest request, HttpServletResponse response) throws IOException {
        refusals.write(request, response, ((Refusal.Carrier) failure).refusal());
    }

    @ExceptionHandler({
        ErrorResponseException.class,
        NoHandlerFoundException.class,
        NoResourceFoundException.class,
        HttpRequestMethodNotSupportedException.class,
        HttpMediaTypeException.class,
        ServletRequestBindingException.class
    })
    void statusKnown(Exception failure, HttpServletResponse response) throws IOException {
        ErrorResponse error = (ErrorResponse) failure;
        int status = error.getStatusCode().value();
        error.getHeaders().forEach((name, values) -> values.forEach(value -> response.addHeader(name, value)));
        boolean ownWords =
                failure instanceof ErrorResponseException || failure instanceof ServletRequestBindingException;
        String detail = ownWords ? error.getBody().getDetail() : null;
        Problem.of(status, requireNonNullElse(detail, ContainerErrors.describe(status)))
                .writeTo(response);
    }

    @ExceptionHandler
    void badParameter(MethodArgumentTypeMismatchException failure, HttpServletResponse response) throws IOException {
        Problem.of(400, "The parameter " + failure.getName() + " has the wrong type.")
                .writeTo(response);
    }

    /** Jackson's own messages quote the body, which may hold a token. */
    @ExceptionHandler
    void unreadableBody(HttpMessageNotReadableException failure, HttpServletResponse response) throws IOException {
        Throwable cause = failure.getCause();
        String detail;
        if (cause instanceof StreamConstraintsException) {
            detail = "The body nests JSON deeper than 64 levels, or has a name or number that is too long.";
        } else if (cause instanceof DatabindException mismatch) {
            String member = mismatch.getPath().isEmpty()
                    ? null
                    : mismatch.getPath().get(0).getPropertyName();
            detail = member == null || !member.matches("\\w{1,40}")
                    ? "The body is not one JSON object of the expected form."
                    : "The body's member " + member + " is unknown or has the wrong type.";
        } else if (cause instanceof JacksonException) {
            detail = "The body is not valid JSON, or names a member twice.";
        } else {
            detail = "The request needs a JSON body.";
        }
        Problem.of(400, detail).writeTo(response);
    }
}
