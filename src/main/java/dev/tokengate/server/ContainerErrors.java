package dev.tokengate.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.refusal.Problem;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.token.Refusal;
import java.io.IOException;
import java.io.Writer;
import java.util.function.Supplier;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ErrorReportValve;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;
import org.springframework.web.servlet.DispatcherServlet;

/** The server's error page: a problem document for whatever neither a handler nor an advice has answered. */
final class ContainerErrors extends ErrorReportValve {
    private final Supplier<Refusals> refusals;

    ContainerErrors(Supplier<Refusals> refusals) {
        this.refusals = refusals;
    }

    @Override
    protected void report(Request request, Response response, @Nullable Throwable failure) {
        int status = response.getStatus();
        if (status < 400 || response.getContentWritten() > 0 || !response.setErrorReported()) {
            return;
        }
        boolean reachedSpring = request.getAttribute(DispatcherServlet.WEB_APPLICATION_CONTEXT_ATTRIBUTE) != null;
        String detail = reachedSpring
                ? ErrorTexts.ofHandler(
                        status,
                        request.getAttribute(DispatcherServlet.EXCEPTION_ATTRIBUTE),
                        failure == null ? response.getMessage() : null)
                : ErrorTexts.ofContainer(status, failure);
        Problem problem = Problem.of(status, detail);

        if (reachedSpring && problem.reason() != null) {
            refusals.get().record(request, response, new Refusal(problem.reason(), detail));
        }
        try {
            response.setContentType(MediaType.APPLICATION_PROBLEM_JSON_VALUE);
            response.setCharacterEncoding(UTF_8);
            Writer writer = response.getReporter();
            if (writer != null) {
                writer.write(problem.json());
                response.finishResponse();
            }
        } catch (IOException | IllegalStateException e) {
            getContainer().getLogger().debug("The client left before its error was written", e);
        }
    }
}
