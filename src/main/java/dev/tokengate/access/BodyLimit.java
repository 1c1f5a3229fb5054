package dev.tokengate.access;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Type;
import org.springframework.core.MethodParameter;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpStatus;
import org.springframework.http.converter.HttpMessageConverter;
import org.springframework.web.bind.annotation.ControllerAdvice;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.mvc.method.annotation.RequestBodyAdviceAdapter;

/** Bounds every {@code @RequestBody}, whether or not the request states its length. */
@ControllerAdvice
final class BodyLimit extends RequestBodyAdviceAdapter {
    private static final int DEFAULT_KIBIBYTES = 64;

    @Override
    public boolean supports(MethodParameter parameter, Type type, Class<? extends HttpMessageConverter<?>> converter) {
        return true;
    }

    @Override
    public HttpInputMessage beforeBodyRead(
            HttpInputMessage message,
            MethodParameter parameter,
            Type type,
            Class<? extends HttpMessageConverter<?>> converter)
            throws IOException {
        MaxBody declared = parameter.getMethodAnnotation(MaxBody.class);
        int kibibytes = declared == null ? DEFAULT_KIBIBYTES : declared.kibibytes();
        int limit = Math.multiplyExact(kibibytes, 1024);
        if (message.getHeaders().getContentLength() <= limit) {
            byte[] body = message.getBody().readNBytes(limit + 1);
            if (body.length <= limit) {
                return new Buffered(message.getHeaders(), new ByteArrayInputStream(body));
            }
        }
        throw new ResponseStatusException(
                HttpStatus.CONTENT_TOO_LARGE, "The body is larger than " + kibibytes + " KiB.");
    }

    private record Buffered(HttpHeaders getHeaders, InputStream getBody) implements HttpInputMessage {}
}
