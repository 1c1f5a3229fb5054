package dev.tokengate.refusal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;

/** The body of every error, as RFC 9457 has it, with our {@code reason} where one applies. */
public record Problem(int status, @Nullable Reason reason, String detail) {
    public static Problem of(int status, String detail) {
        boolean badRequest = status == 400 || status == 411 || status == 413 || status == 415;
        return new Problem(status, badRequest ? Reason.REQUEST_INVALID : null, detail);
    }

    public static Problem of(Refusal refusal) {
        return new Problem(refusal.reason().status(), refusal.reason(), refusal.detail());
    }

    /** By Nimbus, since an application may have any JSON library, set up in any way. */
    public String json() {
        HttpStatus known = HttpStatus.resolve(status);
        Map<String, Object> members = new LinkedHashMap<>();
        members.put("title", known == null ? "Error" : known.getReasonPhrase());
        members.put("status", status);
        if (reason != null) {
            members.put("reason", reason.code());
        }
        members.put("detail", detail);
        return JSONObjectUtils.toJSONString(members);
    }

    /** Whatever the request's Accept header says. */
    public void writeTo(HttpServletResponse response) throws IOException {
        byte[] body = json().getBytes(UTF_8);
        response.setStatus(status);
        response.setContentType(MediaType.APPLICATION_PROBLEM_JSON_VALUE);
        response.setContentLength(body.length);
        response.getOutputStream().write(body);
    }
}
