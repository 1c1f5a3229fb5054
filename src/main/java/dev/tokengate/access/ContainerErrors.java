package dev.tokengate.access;

import dev.tokengate.refusal.Problem;
import java.io.IOException;
import java.io.Writer;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ErrorReportValve;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;
import tools.jackson.databind.json.JsonMapper;

/** Replaces Tomcat's HTML error page, which it shows for requests that never reach the application. */
final class ContainerErrors extends ErrorReportValve {
    @Override
    protected void report(Request request, Response response, @Nullable Throwable failure) {
        if (response.getStatus() < 400 || response.getContentWritten() > 0 || !response.setErrorReported()) {
            return;
        }
        boolean tooLarge =
                failure != null && String.valueOf(failure.getMessage()).contains("too large");
        String detail = tooLarge
                ? "The request's headers are too large; the default limit is 64 KiB."
                : describe(response.getStatus());
        try {
            response.setContentType(MediaType.APPLICATION_PROBLEM_JSON_VALUE);
            Writer writer = response.getReporter();
            if (writer != null) {
                writer.write(JsonMapper.shared().writeValueAsString(Problem.of(response.getStatus(), detail)));
                response.finishResponse();
            }
        } catch (IOException | IllegalStateException e) {
            getContainer().getLogger().debug("The client left before its error was written", e);
        }
    }

    static String describe(int status) {
        return switch (status) {
            case 400 -> "The request is malformed. A carriage return or a line break in a pasted token can cause this.";
            case 404 -> "There is no such route.";
            case 405 -> "The route does not take this method.";
            case 406 -> "The route cannot answer in a type that the Accept header lists.";
            case 415 -> "The route does not take this Content-Type. For JSON, send application/json.";
            default -> "The request could not be served.";
        };
    }
}
