package dev.tokengate.refusal;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import tools.jackson.databind.json.JsonMapper;

/** The body of every error, as RFC 9457 has it, with our {@code reason} where one applies. */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Problem(String title, int status, @Nullable Reason reason, String detail) {
    public static Problem of(Refusal refusal) {
        return of(refusal.reason().status(), refusal.reason(), refusal.detail());
    }

    public static Problem of(int status, String detail) {
        return of(status, status == 400 || status == 413 ? Reason.REQUEST_INVALID : null, detail);
    }

    private static Problem of(int status, @Nullable Reason reason, String detail) {
        HttpStatus known = HttpStatus.resolve(status);
        return new Problem(known == null ? "Error" : known.getReasonPhrase(), status, reason, detail);
    }

    /** Whatever the request's Accept header says. */
    public void writeTo(HttpServletResponse response) throws IOException {
        byte[] body = JsonMapper.shared().writeValueAsBytes(this);
        response.setStatus(status);
        response.setContentType(MediaType.APPLICATION_PROBLEM_JSON_VALUE);
        response.setContentLength(body.length);
        response.getOutputStream().write(body);
    }
}
