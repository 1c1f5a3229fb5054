package dev.tokengate.refusal;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.dpop.DpopProofs;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.resource.Resources;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** The headers of a refusal on either web stack: WWW-Authenticate by RFC 6750, 9449, 9470 and 9728, and the rest. */
public record Challenge(Resources resources, Policy policy) {
    private static final Pattern REALM = Pattern.compile("realm=\"[^\"]*\"");
    private static final String DPOP_ALGORITHMS = parameter("algs", String.join(" ", DpopProofs.ALGORITHMS));
    private static final int MAX_BASE_LENGTH = 2048;

    /** Which schemes a challenge names. One header holds both, since nginx passes on only the first. */
    public enum Schemes {
        BEARER,
        BEARER_AND_DPOP,
        DPOP
    }

    /** Spring Security's own handlers leave a Bearer challenge and no body. Any other answer is the application's. */
    public static boolean isSprings(@Nullable String challenge) {
        return challenge != null && challenge.startsWith("Bearer");
    }

    public static void setHeaders(Refusal refusal, @Nullable String challenge, BiConsumer<String, String> headers) {
        if (refusal.reason().isOutage()) {
            headers.accept(HttpHeaders.RETRY_AFTER, "5");
        }
        if (challenge != null) {
            headers.accept(HttpHeaders.WWW_AUTHENTICATE, challenge);
        }
        headers.accept(HttpHeaders.CACHE_CONTROL, "no-store");
    }

    /**
     * @param base the URL under which this application's own metadata is served; null if it is not
     * @param springs the challenge that Spring Security has left, whose realm is kept
     * @return null for a refusal that has none
     */
    public @Nullable String of(
            Refusal refusal, Call call, Schemes schemes, @Nullable String base, @Nullable String springs) {
        Reason reason = refusal.reason();
        boolean isPlain = refusal.challenge().isEmpty();
        if (isPlain && reason.status() != 401 && reason.oauthError() == null) {
            return null;
        }
        // Beside another decoder, the application's clients may rely on the wording of its challenge.
        if (springs != null
                && !policy.tokengateDecodes()
                && isPlain
                && reason.status() == 401
                && resources.all().isEmpty()) {
            return springs;
        }
        StringJoiner parameters = new StringJoiner(", ");
        Matcher realm = REALM.matcher(requireNonNullElse(springs, ""));
        if (realm.find()) {
            parameters.add(realm.group());
        }
        if (reason.oauthError() != null) {
            parameters.add(parameter("error", reason.oauthError()));
            parameters.add(parameter("error_description", refusal.detail()));
        }
        Resources.Resource resource = resources.covering(call.target());
        Map<String, String> more = new TreeMap<>(refusal.challenge());
        if (reason == Reason.SCOPE_MISSING || (resource != null && reason.status() == 401)) {
            more.compute("scope", (name, named) -> scopesToAskFor(call, named, resource));
        }
        more.forEach((name, value) -> parameters.add(parameter(name, value)));
        if (resource != null) {
            parameters.add(parameter("resource_metadata", resource.metadataUrl()));
        } else if (base != null) {
            // Its host may be the client's own, and long enough to overflow the response's headers.
            parameters.add(parameter(
                    "resource_metadata", (base.length() <= MAX_BASE_LENGTH ? base : "") + Resources.METADATA_PATH));
        }
        return switch (schemes) {
            case BEARER -> ("Bearer " + parameters).strip();
            case BEARER_AND_DPOP -> "Bearer " + parameters + ", DPoP " + DPOP_ALGORITHMS;
            case DPOP -> "DPoP " + parameters + ", " + DPOP_ALGORITHMS;
        };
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
