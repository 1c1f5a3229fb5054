package dev.tokengate.refusal;

import dev.tokengate.credential.Credentials;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** The one place where a refusal of a servlet request is recorded and written. */
public record Refusals(PublicUrl publicUrl, Decisions decisions, Challenge challenges, Handlers handlers) {
    public static final String REASON_HEADER = "X-Auth-Reason";

    /** The request attribute that holds the recorded refusal. A request has at most one. */
    public static final String REFUSED = Refusals.class.getName();

    /** The request attribute that says: a denial was kept from the application's catch-all, which would have written a body. */
    public static final String NEEDS_BODY = REFUSED + ".needsBody";

    /** A request for one of this application's own routes. */
    public Call callOf(HttpServletRequest request) {
        return callOf(request, publicUrl.targetOf(request), null, () -> handlers.requirementsOf(request));
    }

    public static Call callOf(
            HttpServletRequest request,
            RequestTarget target,
            @Nullable String rule,
            Supplier<List<Requirement>> requirements) {
        return new Call(target, rule, requirements, request.getRemoteAddr(), request.getHeader("traceparent"));
    }

    /** Counts, logs and labels a refusal whose answer is left to the application's entry point or denied handler. */
    public void record(HttpServletRequest request, HttpServletResponse response, Refusal refusal) {
        record(request, callOf(request), response, refusal);
    }

    private void record(HttpServletRequest request, Call call, HttpServletResponse response, Refusal refusal) {
        if (request.getAttribute(REFUSED) == null) {
            request.setAttribute(REFUSED, refusal);
            decisions.refused(call, refusal);
            response.setHeader(REASON_HEADER, refusal.reason().code());
        }
    }

    /** Adds what is missing to the answer that the chain has given to a recorded refusal. */
    public void complete(HttpServletRequest request, HttpServletResponse response, Refusal recorded)
            throws IOException {
        String theirs = response.getHeader(HttpHeaders.WWW_AUTHENTICATE);
        if (response.getContentType() != null || response.isCommitted()) {
            return;
        }
        if (Challenge.isSprings(theirs)) {
            answer(response, recorded, challenge(request, callOf(request), recorded, theirs));
        } else if (request.getAttribute(NEEDS_BODY) != null
                && response.getStatus() == recorded.reason().status()) {
            answer(response, recorded, theirs);
        }
    }

    public void write(HttpServletRequest request, HttpServletResponse response, Refusal refusal) throws IOException {
        write(request, callOf(request), response, refusal);
    }

    public void write(HttpServletRequest request, Call call, HttpServletResponse response, Refusal refusal)
            throws IOException {
        record(request, call, response, refusal);
        answer(response, refusal, challenge(request, call, refusal, null));
    }

    private @Nullable String challenge(
            HttpServletRequest request, Call call, Refusal refusal, @Nullable String springs) {
        Challenge.Schemes schemes = !challenges.policy().tokengateDecodes()
                ? Challenge.Schemes.BEARER
                : Credentials.usesDpop(request) ? Challenge.Schemes.DPOP : Challenge.Schemes.BEARER_AND_DPOP;
        String base = publicUrl.base(request, call.target()) + PublicUrl.servletPath(request);
        return challenges.of(refusal, call, schemes, base, springs);
    }

    private static void answer(HttpServletResponse response, Refusal refusal, @Nullable String challenge)
            throws IOException {
        if (response.containsHeader(HttpHeaders.WWW_AUTHENTICATE)) {
            response.setHeader(HttpHeaders.WWW_AUTHENTICATE, null);
        }
        Challenge.setHeaders(refusal, challenge, response::setHeader);
        Problem.of(refusal).writeTo(response);
    }
}
