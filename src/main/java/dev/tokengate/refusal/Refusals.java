package dev.tokengate.refusal;

import static java.util.Objects.requireNonNull;

import dev.tokengate.credential.Credential;
import dev.tokengate.credential.Proofs;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.credential.Target;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** The one place where a refusal becomes HTTP, and is counted and logged. */
public final class Refusals {
    public static final String METADATA_PATH = "/.well-known/oauth-protected-resource";

    public static final String REASON_HEADER = "X-Auth-Reason";

    private static final Pattern REALM = Pattern.compile("realm=\"[^\"]*\"");
    private static final String DPOP_ALGORITHMS = parameter("algs", String.join(" ", Proofs.ALGORITHMS));
    private static final String RETRY_AFTER_SECONDS = "5";
    private static final int MAX_BASE_LENGTH = 2048;
    private static final String REFUSED = Refusals.class.getName();

    private final PublicUrl publicUrl;
    private final Decisions decisions;

    Refusals(PublicUrl publicUrl, Decisions decisions) {
        this.publicUrl = publicUrl;
        this.decisions = decisions;
    }

    public void write(HttpServletRequest request, HttpServletResponse response, Refusal refusal) throws IOException {
        write(request, publicUrl.targetOf(request), response, refusal);
    }

    public void write(HttpServletRequest request, Target target, HttpServletResponse response, Refusal refusal)
            throws IOException {
        record(request, target, response, refusal);
        answer(request, target, response, refusal, null);
    }

    /** Counts, logs and labels a refusal whose answer is the application's to choose. A request has at most one. */
    public void record(HttpServletRequest request, HttpServletResponse response, Refusal refusal) {
        record(request, publicUrl.targetOf(request), response, refusal);
    }

    private void record(HttpServletRequest request, Target target, HttpServletResponse response, Refusal refusal) {
        if (!wasRefused(request)) {
            request.setAttribute(REFUSED, refusal);
            decisions.refused(refusal, target, request.getRemoteAddr());
            response.setHeader(REASON_HEADER, refusal.reason().code());
        }
    }

    public static boolean wasRefused(HttpServletRequest request) {
        return request.getAttribute(REFUSED) != null;
    }

    /** Spring Security's own handlers leave a Bearer challenge and no body. Any other answer is the application's. */
    public static boolean isBare(HttpServletResponse response) {
        String challenge = response.getHeader(HttpHeaders.WWW_AUTHENTICATE);
        return challenge != null
                && challenge.startsWith("Bearer")
                && response.getContentType() == null
                && !response.isCommitted();
    }

    /** Turns a bare answer into the whole one for the recorded refusal. */
    public void complete(HttpServletRequest request, HttpServletResponse response) throws IOException {
        if (request.getAttribute(REFUSED) instanceof Refusal refusal && isBare(response)) {
            Matcher realm = REALM.matcher(requireNonNull(response.getHeader(HttpHeaders.WWW_AUTHENTICATE)));
            response.setHeader(HttpHeaders.WWW_AUTHENTICATE, null);
            answer(request, publicUrl.targetOf(request), response, refusal, realm.find() ? realm.group() : null);
        }
    }

    private void answer(
            HttpServletRequest request,
            Target target,
            HttpServletResponse response,
            Refusal refusal,
            @Nullable String realm)
            throws IOException {
        Reason reason = refusal.reason();
        if (reason.isOutage()) {
            response.setHeader(HttpHeaders.RETRY_AFTER, RETRY_AFTER_SECONDS);
        } else if (reason.status() == 401 || reason.oauthError() != null) {
            response.setHeader(HttpHeaders.WWW_AUTHENTICATE, challenge(request, target, refusal, realm));
        }
        response.setHeader(HttpHeaders.CACHE_CONTROL, "no-store");
        new Problem(reason.status(), reason, refusal.detail()).writeTo(response);
    }

    private String challenge(HttpServletRequest request, Target target, Refusal refusal, @Nullable String realm) {
        boolean dpop = Credential.usesDpop(request);
        StringJoiner parameters = new StringJoiner(", ");
        if (realm != null) {
            parameters.add(realm);
        }
        String error = refusal.reason().oauthError();
        if (error != null) {
            parameters.add(parameter("error", error)).add(parameter("error_description", refusal.detail()));
        }
        new TreeMap<>(refusal.challenge()).forEach((name, value) -> parameters.add(parameter(name, value)));
        String base = publicUrl.base(request, target) + PublicUrl.servletPath(request);
        // Its host may be the client's own, and long enough to overflow the response's headers.
        parameters.add(parameter("resource_metadata", (base.length() <= MAX_BASE_LENGTH ? base : "") + METADATA_PATH));
        // One header for both schemes: nginx passes on only the first.
        return dpop
                ? "DPoP " + parameters + ", " + DPOP_ALGORITHMS
                : "Bearer " + parameters + ", DPoP " + DPOP_ALGORITHMS;
    }

    /** RFC 6750 allows printable ASCII without the quote and the backslash. */
    private static String parameter(String name, String value) {
        StringBuilder text = new StringBuilder(name).append("=\"");
        for (int i = 0; i < value.length(); i++) {
            char c = value.charAt(i);
            text.append(c < ' ' || c > '~' || c == '"' || c == '\\' ? '?' : c);
        }
        return text.append('"').toString();
    }
}
