package dev.tokengate.issuer;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Calls an issuer as a client.
 *
 * @param secret null for a public client, or for one that puts an assertion into the form itself
 */
public record ClientCredentials(String id, @Nullable String secret) {
    private static final Pattern SAME_WHEN_ENCODED = Pattern.compile("[\\w.*-]+");

    public IssuerReply post(IssuerClient http, URI url, Map<String, String> form, Map<String, String> headers)
            throws IssuerException {
        Map<String, String> allFields = new LinkedHashMap<>(form);
        Map<String, String> allHeaders = new LinkedHashMap<>(headers);
        // Issuers disagree on whether Basic credentials are form-encoded first. Where that matters, the form is used.
        if (secret != null && SAME_WHEN_ENCODED.matcher(id + secret).matches()) {
            allHeaders.put(
                    "Authorization",
                    "Basic " + Base64.getEncoder().encodeToString((id + ":" + secret).getBytes(UTF_8)));
        } else {
            allFields.put("client_id", id);
            if (secret != null) {
                allFields.put("client_secret", secret);
            }
        }
        return http.post(url, allFields, allHeaders);
    }

    @Override
    public String toString() {
        return "ClientCredentials[id=" + id + ", secret hidden]";
    }
}
