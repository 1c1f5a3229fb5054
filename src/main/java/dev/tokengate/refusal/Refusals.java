package dev.tokengate.refusal;

import dev.tokengate.credential.Target;
import dev.tokengate.credential.Credential;
import dev.tokengate.credential.Proofs;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.springframework.http.HttpHeaders;
import org.springframework.stereotype.Component;

/** The one place where a refusal becomes HTTP, and is counted and logged. */
@Component
public final class Refusals {
    public static final String METADATA_PATH = "/.well-known/oauth-protected-resource";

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
        Reason reason = refusal.reason();
        request.setAttribute(REFUSED, reason);
        decisions.refused(refusal, target, request.getRemoteAddr());
        if (reason.isOutage()) {
            response.setHeader(HttpHeaders.RETRY_AFTER, RETRY_AFTER_SECONDS);
        } else if (reason.status() == 401 || reason.oauthError() != null) {
            response.setHeader(HttpHeaders.WWW_AUTHENTICATE, challenge(request, target, refusal));
        }
        response.setHeader("X-Auth-Reason", reason.code());
        response.setHeader(HttpHeaders.CACHE_CONTROL, "no-store");
        Problem.of(refusal).writeTo(response);
    }

    public static boolean wasRefused(HttpServletRequest request) {
        return request.getAttribute(REFUSED) != null;
    }

    private String challenge(HttpServletRequest request, Target target, Refusal refusal) {
        boolean dpop = Credential.usesDpop(request);
        StringJoiner parameters = new StringJoiner(", ");
        String error = refusal.reason().oauthError();
        if (error != null) {
            parameters.add(parameter("error", error)).add(parameter("error_description", refusal.detail()));
        }
        new TreeMap<>(refusal.challenge()).forEach((name, value) -> parameters.add(parameter(name, value)));
        String base = publicUrl.base(request, target);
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
