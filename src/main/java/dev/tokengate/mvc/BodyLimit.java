package dev.tokengate.mvc;

import static java.util.Objects.requireNonNull;

import dev.tokengate.access.MaxBody;
import jakarta.servlet.http.HttpServletRequest;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Type;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpStatus;
import org.springframework.http.converter.HttpMessageConverter;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.mvc.method.annotation.RequestBodyAdviceAdapter;

/** Bounds a {@code @RequestBody}, whether or not the request states its length. */
final class BodyLimit extends RequestBodyAdviceAdapter {
    /** For a handler without {@link MaxBody}; null for no limit. */
    private final @Nullable Integer defaultKibibytes;

    BodyLimit(@Nullable Integer defaultKibibytes) {
        this.defaultKibibytes = defaultKibibytes;
    }

    /** A handler that reads its body in another way can only be held to the stated length. */
    static void requireLength(HttpServletRequest request, HandlerMethod handler, MaxBody declared) {
        if (request.getContentLengthLong() > declared.kibibytes() * 1024L) {
            throw tooLarge(declared.kibibytes());
        }
        if (request.getContentLengthLong() < 0
                && Stream.of(handler.getMethodParameters()).noneMatch(BodyLimit::isConverted)
                && (request.getHeader(HttpHeaders.TRANSFER_ENCODING) != null || request.getContentType() != null)) {
            throw new ResponseStatusException(HttpStatus.LENGTH_REQUIRED, "This route needs a Content-Length.");
        }
    }

    private static boolean isConverted(MethodParameter parameter) {
        return parameter.hasParameterAnnotation(RequestBody.class)
                || HttpEntity.class.isAssignableFrom(parameter.getParameterType());
    }

    @Override
    public boolean supports(MethodParameter parameter, Type type, Class<? extends HttpMessageConverter<?>> converter) {
        return defaultKibibytes != null || parameter.hasMethodAnnotation(MaxBody.class);
    }

    @Override
    public HttpInputMessage beforeBodyRead(
            HttpInputMessage message,
            MethodParameter parameter,
            Type type,
            Class<? extends HttpMessageConverter<?>> converter)
            throws IOException {
        MaxBody declared = parameter.getMethodAnnotation(MaxBody.class);
        int kibibytes = declared == null ? requireNonNull(defaultKibibytes) : declared.kibibytes();
        int limit = Math.multiplyExact(kibibytes, 1024);
        if (message.getHeaders().getContentLength() <= limit) {
            byte[] body = message.getBody().readNBytes(limit + 1);
            if (body.length <= limit) {
                return new Buffered(message.getHeaders(), new ByteArrayInputStream(body));
            }
        }
        throw tooLarge(kibibytes);
    }

    private static ResponseStatusException tooLarge(int kibibytes) {
        return new ResponseStatusException(
                HttpStatus.CONTENT_TOO_LARGE, "The body is larger than " + kibibytes + " KiB.");
    }

    private record Buffered(HttpHeaders getHeaders, InputStream getBody) implements HttpInputMessage {}
}
