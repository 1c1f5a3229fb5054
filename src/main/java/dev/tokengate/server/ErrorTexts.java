package dev.tokengate.server;

import dev.tokengate.text.Printable;
import jakarta.servlet.ServletException;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.TypeMismatchException;
import org.springframework.http.HttpStatus;
import org.springframework.http.converter.HttpMessageNotReadableException;
import org.springframework.util.StringUtils;
import org.springframework.validation.BindingResult;
import org.springframework.validation.FieldError;
import org.springframework.validation.method.MethodValidationResult;
import org.springframework.web.bind.ServletRequestBindingException;
import org.springframework.web.method.annotation.MethodArgumentTypeMismatchException;
import tools.jackson.core.JacksonException;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.databind.DatabindException;

/** What an error's {@code detail} says. Spring's and Jackson's own messages quote the request, which may hold a token. */
final class ErrorTexts {
    private ErrorTexts() {}

    static String ofContainer(int status, @Nullable Throwable failure) {
        if (failure != null && String.valueOf(failure.getMessage()).contains("too large")) {
            return "The request's headers are too large; the default limit is 64 KiB.";
        }
        return status == 400
                ? "The request is malformed. A carriage return or a line break in a pasted token can cause this."
                : usual(status);
    }

    /** @param reason what the application itself gave with the status */
    static String ofHandler(int status, @Nullable Object failure, @Nullable String reason) {
        if (failure instanceof BindingResult invalid) {
            return describe(invalid.getAllErrors().stream()
                    .map(error -> (error instanceof FieldError field ? field.getField() : error.getObjectName()) + " "
                            + (error.contains(TypeMismatchException.class)
                                    ? "has the wrong type"
                                    : error.getDefaultMessage())));
        }
        if (failure instanceof MethodValidationResult invalid && !invalid.isForReturnValue()) {
            return describe(invalid.getParameterValidationResults().stream()
                    .flatMap(result -> result.getResolvableErrors().stream()
                            .map(error -> (error instanceof FieldError field
                                            ? field.getField()
                                            : result.getMethodParameter().getParameterName())
                                    + " " + error.getDefaultMessage())));
        }
        if (failure instanceof MethodArgumentTypeMismatchException mismatch) {
            return "The parameter " + mismatch.getName() + " has the wrong type.";
        }
        if (failure instanceof HttpMessageNotReadableException unreadable) {
            return ofBody(unreadable.getCause());
        }
        if (failure instanceof ServletException
                && !(failure instanceof ServletRequestBindingException)
                && status != 400) {
            return usual(status);
        }
        HttpStatus known = HttpStatus.resolve(status);
        return StringUtils.hasText(reason)
                ? reason
                : known == null || status == 500 ? usual(status) : known.getReasonPhrase() + ".";
    }

    private static String describe(Stream<String> faults) {
        return faults.sorted()
                .limit(20)
                .map(Printable::withoutTokens)
                .collect(Collectors.joining("; ", "Not valid: ", "."));
    }

    private static String ofBody(@Nullable Throwable cause) {
        if (cause instanceof StreamConstraintsException) {
            return "The body nests JSON deeper than 64 levels, or has a name or number that is too long.";
        }
        if (cause instanceof DatabindException mismatch) {
            String member = mismatch.getPath().isEmpty()
                    ? null
                    : mismatch.getPath().get(0).getPropertyName();
            return member == null || !member.matches("\\w{1,40}")
                    ? "The body is not one JSON object of the expected form."
                    : "The body's member " + member + " is unknown or has the wrong type.";
        }
        return cause instanceof JacksonException
                ? "The body is not valid JSON, or names a member twice."
                : "The request needs a JSON body.";
    }

    private static String usual(int status) {
        return switch (status) {
            case 404 -> "There is no such route.";
            case 405 -> "The route does not take this method.";
            case 406 -> "The route cannot answer in a type that the Accept header lists.";
            case 415 -> "The route does not take this Content-Type. For JSON, send application/json.";
            default -> "The request could not be served.";
        };
    }
}
