package dev.tokengate.issuer;

import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.issuer.IssuerException.Kind;
import dev.tokengate.key.KeySet;
import dev.tokengate.key.VerificationKey;
import java.net.URI;
import java.net.http.HttpHeaders;
import java.text.ParseException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What an issuer answered, whatever the status. */
public record IssuerReply(URI url, int status, HttpHeaders headers, String body) {

    /** The JSON object of a 200. */
    public Map<String, Object> document() throws IssuerException {
        if (status != 200) {
            String note = status / 100 == 3 ? " (redirects are not followed)" : "";
            throw new IssuerException(url + " answered HTTP " + status + note, kindOfFailure());
        }
        return json();
    }

    KeySet keySet() throws IssuerException {
        if (!(document().get("keys") instanceof List<?> entries)) {
            throw new IssuerException(url + " is not a key set: it has no list of keys");
        }
        // No issuer means to withdraw every key, so this counts as an outage.
        if (entries.isEmpty()) {
            throw new IssuerException(url + " answered with an empty key set");
        }
        return KeySet.of(entries);
    }

    /** For a command, which fetches once. */
    public List<VerificationKey> usableKeys() throws IssuerException {
        List<VerificationKey> keys = keySet().keys();
        if (keys.isEmpty()) {
            throw new IssuerException(url + " lists no usable signing key");
        }
        return keys;
    }

    /** Some issuers answer 400 for a tenant that they do not know. */
    private Kind kindOfFailure() {
        if (status != 400 && status != 404 && status != 410) {
            return Kind.OTHER;
        }
        return body.stripLeading().startsWith("{") ? Kind.NOT_FOUND_BY_ISSUER : Kind.NOT_FOUND;
    }

    public Map<String, Object> json() throws IssuerException {
        try {
            Map<String, Object> json = JSONObjectUtils.parse(body);
            if (json != null) {
                return json;
            }
        } catch (ParseException e) {
            if (body.stripLeading().startsWith("<")) {
                throw new IssuerException(url + " answered HTTP " + status + " with an HTML page instead of JSON");
            }
        }
        throw new IssuerException(url + " answered HTTP " + status + " with something that is not a JSON object");
    }

    public Optional<Long> number(String header) {
        return headers.firstValue(header)
                .filter(value -> value.matches("\\d{1,12}"))
                .map(Long::valueOf);
    }

    @Override
    public String toString() {
        return "IssuerReply[" + url + ", " + status + "]";
    }
}
