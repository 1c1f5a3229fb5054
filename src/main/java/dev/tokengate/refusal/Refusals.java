package dev.tokengate.refusal;

import static java.util.Objects.requireNonNull;

import dev.tokengate.access.Endpoints;
import dev.tokengate.credential.Credential;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.dpop.DpopProofs;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Resources;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** The one place where a refusal becomes HTTP, and is counted and logged. */
public final class Refusals {

    public static final String REASON_HEADER = "X-Auth-Reason";

    private static final Pattern REALM = Pattern.compile("realm=\"[^\"]*\"");
    private static final String DPOP_ALGORITHMS = parameter("algs", String.join(" ", DpopProofs.ALGORITHMS));
    private static final String RETRY_AFTER_SECONDS = "5";
    private static final int MAX_BASE_LENGTH = 2048;
    private static final String REFUSED = Refusals.class.getName();

    private final PublicUrl publicUrl;
    private final Decisions decisions;
    private final Resources resources;
    private final Endpoints endpoints;

    Refusals(PublicUrl publicUrl, Decisions decisions, Resources resources, Endpoints endpoints) {
        this.publicUrl = publicUrl;
        this.decisions = decisions;
        this.resources = resources;
        this.endpoints = endpoints;
    }

    /** A request for one of this application's own routes. */
    public Call callOf(HttpServletRequest request) {
        return new Call(publicUrl.targetOf(request), null, () -> endpoints.requirementsOf(request));
    }

    public void write(HttpServletRequest request, HttpServletResponse response, Refusal refusal) throws IOException {
        write(request, callOf(request), response, refusal);
    }

    public void write(HttpServletRequest request, Call call, HttpServletResponse response, Refusal refusal)
            throws IOException {
        record(request, call, response, refusal);
        answer(request, call, response, refusal, null);
    }

    /** Counts, logs and labels a refusal whose answer is the application's to choose. A request has at most one. */
    public void record(HttpServletRequest request, HttpServletResponse response, Refusal refusal) {
        record(request, callOf(request), response, refusal);
    }

    private void record(HttpServletRequest request, Call call, HttpServletResponse response, Refusal refusal) {
        if (!wasRefused(request)) {
            request.setAttribute(REFUSED, refusal);
            decisions.refused(request, call, refusal);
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
            answer(request, callOf(request), response, refusal, realm.find() ? realm.group() : null);
        }
    }

    private void answer(
            HttpServletRequest request,
            Call call,
            HttpServletResponse response,
            Refusal refusal,
            @Nullable String realm)
            throws IOException {
        Reason reason = refusal.reason();
        if (reason.isOutage()) {
            response.setHeader(HttpHeaders.RETRY_AFTER, RETRY_AFTER_SECONDS);
        } else if (reason.status() == 401
                || reason.oauthError() != null
                || !refusal.challenge().isEmpty()) {
            response.setHeader(HttpHeaders.WWW_AUTHENTICATE, challenge(request, call, refusal, realm));
        }
        response.setHeader(HttpHeaders.CACHE_CONTROL, "no-store");
        new Problem(reason.status(), reason, refusal.detail()).writeTo(response);
    }

    private String challenge(HttpServletRequest request, Call call, Refusal refusal, @Nullable String realm) {
        boolean dpop = Credential.usesDpop(request);
        StringJoiner parameters = new StringJoiner(", ");
        if (realm != null) {
            parameters.add(realm);
        }
        String error = refusal.reason().oauthError();
        if (error != null) {
            parameters.add(parameter("error", error)).add(parameter("error_description", refusal.detail()));
        }
        Resources.Resource resource = resources.covering(call.target());
        Map<String, String> more = new TreeMap<>(refusal.challenge());
        if (refusal.reason() == Reason.SCOPE_MISSING
                || (resource != null && refusal.reason().status() == 401)) {
            more.compute("scope", (name, named) -> scopesToAskFor(call, named, resource));
        }
        more.forEach((name, value) -> parameters.add(parameter(name, value)));
        parameters.add(parameter(
                "resource_metadata",
                resource != null ? resource.metadataUrl() : ownMetadataUrl(request, call.target())));
        // One header for both schemes: nginx passes on only the first.
        return dpop
                ? "DPoP " + parameters + ", " + DPOP_ALGORITHMS
                : "Bearer " + parameters + ", DPoP " + DPOP_ALGORITHMS;
    }

    /** All at once, so that one more token is enough. Null where there are none. */
    private static @Nullable String scopesToAskFor(
            Call call, @Nullable String named, Resources.@Nullable Resource resource) {
        List<String> known = named == null ? List.of() : List.of(named.split(" "));
        Set<String> scopes = new LinkedHashSet<>(
                Requirement.scopesToAskFor(call.requirements().get(), known));
        scopes.addAll(known);
        if (scopes.isEmpty() && resource != null) {
            scopes.addAll(resource.settings().scopes());
        }
        return scopes.isEmpty() ? null : String.join(" ", scopes);
    }

    private String ownMetadataUrl(HttpServletRequest request, RequestTarget target) {
        String base = publicUrl.base(request, target) + PublicUrl.servletPath(request);
        // Its host may be the client's own, and long enough to overflow the response's headers.
        return (base.length() <= MAX_BASE_LENGTH ? base : "") + Resources.METADATA_PATH;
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
