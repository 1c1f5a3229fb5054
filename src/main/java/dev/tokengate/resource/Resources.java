package dev.tokengate.resource;

import static dev.tokengate.settings.SettingsException.require;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.settings.HttpSettings;
import dev.tokengate.settings.ResourceSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** The items of {@code tokengate.resources}, and which of them a request is for. */
public final class Resources {
    public static final String METADATA_PATH = "/.well-known/oauth-protected-resource";
    private static final Pattern IGNORED_BY_SOME = Pattern.compile(";[^/]*+|/(?=/)");

    /**
     * Scheme and port tell no two apart: behind a gateway, the client chooses them.
     *
     * @param path without a final slash
     */
    public record Resource(ResourceSettings settings, String host, String path) {
        public String metadataUrl() {
            return HttpSettings.originOf(settings.url()) + METADATA_PATH + path;
        }

        private boolean covers(@Nullable String otherHost, String otherPath, boolean anyCase) {
            return (otherHost == null || otherHost.equals(host))
                    && otherPath.regionMatches(anyCase, 0, path, 0, path.length())
                    && (otherPath.length() == path.length() || otherPath.charAt(path.length()) == '/');
        }
    }

    private final List<Resource> innermostFirst;
    private final List<Resource> narrowing;

    public Resources(Settings settings) {
        Map<String, Resource> byAddress = new LinkedHashMap<>();
        for (ResourceSettings each : settings.resources()) {
            RequestTarget url = RequestTarget.typed("GET", null, each.url());
            String host = String.valueOf(url.host());
            String path = url.path().replaceFirst("/$", "");
            require(
                    byAddress.put(host + path.toLowerCase(Locale.ROOT), new Resource(each, host, path)) == null,
                    "tokengate.resources[" + byAddress.size() + "].url",
                    "has the host and path of an earlier one",
                    "List each resource once; scheme, port and letter case do not tell them apart.");
        }
        this.innermostFirst = byAddress.values().stream()
                .sorted(Comparator.comparingInt(resource -> -resource.path.length()))
                .toList();
        this.narrowing = innermostFirst.stream()
                .filter(resource -> !resource.settings.audiences().isEmpty())
                .toList();
    }

    /** For a server, which unlike a test of its rules knows all its issuers. */
    public static Resources of(Settings settings, TrustSettings trust) {
        Set<String> known = new HashSet<>(trust.audiences());
        trust.issuers().forEach(issuer -> known.addAll(issuer.audiences()));
        for (int i = 0; i < settings.resources().size(); i++) {
            for (String audience : settings.resources().get(i).audiences()) {
                // Beside another decoder, any audience may come unless the settings list some.
                require(
                        known.isEmpty() || known.contains(audience),
                        "tokengate.resources[" + i + "].audiences",
                        "lists " + Printable.quote(audience) + ", which no issuer's tokens may have",
                        "Add it to that issuer's audiences, such as " + TrustSettings.MAIN_ISSUER + ".audiences.");
            }
        }
        return new Resources(settings);
    }

    public List<Resource> all() {
        return innermostFirst;
    }

    /** The one to name in a challenge. */
    public @Nullable Resource covering(RequestTarget request) {
        if (innermostFirst.isEmpty()) {
            return null;
        }
        String host = request.host();
        String path = loosely(request.path());
        return innermostFirst.stream()
                .filter(resource -> resource.covers(host, path, true))
                .findFirst()
                .orElse(null);
    }

    /** Those with audiences of their own. */
    public List<Resource> narrowing() {
        return narrowing;
    }

    /**
     * The innermost resource with audiences decides. Where backends could disagree on which that is, or the host is
     * unknown, each candidate does.
     *
     * @return null when the audiences will do
     */
    public @Nullable Refusal objectionTo(List<String> audiences, RequestTarget request) {
        return objectionTo(audiences, request, 0);
    }

    private @Nullable Refusal objectionTo(List<String> audiences, RequestTarget request, int minPathLength) {
        String host = request.host();
        String path = loosely(request.path());
        Set<String> settledHosts = new HashSet<>();
        for (Resource resource : narrowing) {
            if (resource.path.length() < minPathLength
                    || !resource.covers(host, path, true)
                    || settledHosts.contains(resource.host)) {
                continue;
            }
            if (Collections.disjoint(resource.settings.audiences(), audiences)) {
                return new Refusal(
                        Reason.AUDIENCE_MISMATCH,
                        "The token is not meant for this resource.",
                        "It is for " + Printable.quote(audiences) + "; " + resource.settings.url() + " takes "
                                + resource.settings.audiences() + ".");
            }
            if (resource.covers(host, request.path(), false)) {
                settledHosts.add(resource.host);
            }
        }
        return null;
    }

    /**
     * For an application's own routes, which answer under any Host header. Naming another host lifts a resource's
     * audiences only if that host has a resource for the path that is at least as specific.
     */
    public @Nullable Refusal objectionOnOtherHosts(List<String> audiences, RequestTarget request) {
        Resource own = covering(request);
        return objectionTo(audiences, request.at(null), own == null ? 0 : own.path.length() + 1);
    }

    /** As the most forgiving backend normalizes it. */
    private static String loosely(String path) {
        try {
            return IGNORED_BY_SOME.matcher(StringUtils.uriDecode(path, UTF_8)).replaceAll("");
        } catch (IllegalArgumentException refusedAnyway) {
            return path;
        }
    }
}
