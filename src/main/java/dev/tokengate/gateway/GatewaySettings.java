package dev.tokengate.gateway;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.settings.ClaimPath;
import dev.tokengate.settings.FeatureSettings;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The routes under {@code /auth}.
 *
 * @param clientCertificateHeader null when no header carries the client's certificate
 */
@ConfigurationProperties("tokengate.gateway")
public record GatewaySettings(
        boolean enabled,
        @DefaultValue List<ClaimHeader> claimHeaders,
        @Nullable String clientCertificateHeader) implements FeatureSettings {
    private static final int MAX_HEADERS = 32;
    private static final Pattern NAME = Pattern.compile("[A-Za-z][A-Za-z0-9-]{0,63}");
    private static final Pattern TAKEN = Pattern.compile(
            "(?i)X-Auth-(Subject|User-Id|Client|Issuer|Scopes|Groups|Reason)|(Content|Proxy|Access-Control)-.*"
                    + "|Authorization|Cache-Control|Connection|(Set-)?Cookie|Date|Expect|Host|Keep-Alive|Location|TE|Trailer"
                    + "|Transfer-Encoding|Upgrade|Vary|WWW-Authenticate|Forwarded|X-Forwarded-(For|Host|Method|Proto|Uri)|X-Accel-.*");

    public GatewaySettings {
        require(
                enabled || (claimHeaders.isEmpty() && clientCertificateHeader == null),
                claimHeaders.isEmpty() ? "client-certificate-header" : "claim-headers",
                "is set, but nothing would read it",
                "Set tokengate.gateway.enabled=true.");
        long names = claimHeaders.stream()
                .map(each -> each.header().toLowerCase(Locale.ROOT))
                .distinct()
                .count();
        require(
                names == claimHeaders.size() && names <= MAX_HEADERS,
                "claim-headers",
                "names a header twice, or more than 32",
                "List each header once.");
        if (clientCertificateHeader != null) {
            requireFreeName("client-certificate-header", clientCertificateHeader, "X-Forwarded-Tls-Client-Cert");
        }
    }

    private static void requireFreeName(String key, String header, String example) {
        require(
                NAME.matcher(header).matches(),
                key,
                "is missing or not a header's name",
                "Use at most 64 letters, digits and hyphens, as in " + example + ".");
        require(
                !TAKEN.matcher(header).matches(),
                key,
                "is " + header + ", which already has a meaning",
                "Choose a name of its own, such as " + example + ".");
    }

    /** One more identity header. */
    public record ClaimHeader(
            @DefaultValue("") String header,
            @DefaultValue("") String claim) {
        public ClaimHeader {
            claim = ClaimPath.valid("claim", claim);
            requireFreeName("header", header, "X-Auth-Email");
        }
    }
}
