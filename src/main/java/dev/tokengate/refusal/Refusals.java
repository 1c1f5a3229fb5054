package dev.tokengate.refusal;

import dev.tokengate.credential.Credential;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Resources;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** The one place where a refusal of a servlet request is recorded and written. */
public final class Refusals {
    public static final String REASON_HEADER = "X-Auth-Reason";
    public static final String RETRY_AFTER_SECONDS = "5";

    /** The request attribute that holds the recorded refusal. A request has at most one. */
    public static final String REFUSED = Refusals.class.getName();

    /** The request attribute that says: a denial was kept from the application's catch-all, which would have written a body. */
    public static final String NEEDS_BODY = REFUSED + ".needsBody";

    private final PublicUrl publicUrl;
    private final Decisions decisions;
    private final Resources resources;
    private final Handlers handlers;
    private final boolean hasOurDecoder;

    Refusals(PublicUrl publicUrl, Decisions decisions, Resources resources, Handlers handlers, Policy policy) {
        this.publicUrl = publicUrl;
        this.decisions = decisions;
        this.resources = resources;
        this.handlers = handlers;
        this.hasOurDecoder = policy.hasIssuers();
    }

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

    /** Spring Security's own handlers leave a Bearer challenge and no body; this adds the rest. Any other answer is the application's. */
    public void complete(HttpServletRequest request, HttpServletResponse response, Refusal recorded)
            throws IOException {
        String theirChallenge = response.getHeader(HttpHeaders.WWW_AUTHENTICATE);
        if (response.getContentType() != null || response.isCommitted()) {
            return;
        }
        if (theirChallenge != null && theirChallenge.startsWith("Bearer")) {
            // Beside another decoder, the application's clients may rely on the wording of its challenge.
            boolean kept = !hasOurDecoder
                    && recorded.reason().status() == 401
                    && recorded.challenge().isEmpty()
                    && resources.all().isEmpty();
            answer(
                    response,
                    recorded,
                    kept ? theirChallenge : challenge(request, callOf(request), recorded, theirChallenge));
        } else if (request.getAttribute(NEEDS_BODY) != null
                && response.getStatus() == recorded.reason().status()) {
            answer(response, recorded, theirChallenge);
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
            HttpServletRequest request, Call call, Refusal refusal, @Nullable String theirChallenge) {
        Challenge.Schemes schemes = Credential.usesDpop(request) && hasOurDecoder
                ? Challenge.Schemes.DPOP
                : hasOurDecoder ? Challenge.Schemes.BEARER_AND_DPOP : Challenge.Schemes.BEARER;
        String base = publicUrl.base(request, call.target()) + PublicUrl.servletPath(request);
        return Challenge.of(refusal, call, resources, schemes, base, theirChallenge);
    }

    private static void answer(HttpServletResponse response, Refusal refusal, @Nullable String challenge)
            throws IOException {
        if (refusal.reason().isOutage()) {
            response.setHeader(HttpHeaders.RETRY_AFTER, RETRY_AFTER_SECONDS);
        }
        if (challenge != null || response.containsHeader(HttpHeaders.WWW_AUTHENTICATE)) {
            response.setHeader(HttpHeaders.WWW_AUTHENTICATE, challenge);
        }
        response.setHeader(HttpHeaders.CACHE_CONTROL, "no-store");
        new Problem(refusal.reason().status(), refusal.reason(), refusal.detail()).writeTo(response);
    }
}
