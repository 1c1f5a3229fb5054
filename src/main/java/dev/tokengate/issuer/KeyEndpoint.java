package dev.tokengate.issuer;

import dev.tokengate.key.KeySet;
import java.net.URI;
import java.text.ParseException;
import org.jspecify.annotations.Nullable;

/** Downloads an issuer's key set, from a configured URL or from the one that discovery names. */
public final class KeyEndpoint {
    private final Discovery discovery;
    private final @Nullable URI configuredUrl;
    private final HttpGet http;
    private volatile @Nullable URI latestUrl;

    /** @param jwkSetUri null to find it by discovery */
    public KeyEndpoint(Discovery discovery, @Nullable String jwkSetUri, HttpGet http) {
        this.discovery = discovery;
        this.configuredUrl = jwkSetUri == null ? null : URI.create(jwkSetUri);
        this.http = http;
    }

    String issuer() {
        return discovery.issuer();
    }

    /** Null before discovery has answered. */
    @Nullable
    URI latestUrl() {
        return latestUrl;
    }

    public KeySet fetch() throws IssuerException {
        try {
            URI url = configuredUrl != null ? configuredUrl : discovery.endpoint("jwks_uri");
            latestUrl = url;
            return keysIn(http.get(url));
        } catch (IssuerException | RuntimeException e) {
            discovery.forget();
            throw e instanceof IssuerException known ? known : new IssuerException(e.toString());
        }
    }

    private static KeySet keysIn(IssuerReply reply) throws IssuerException {
        try {
            KeySet fetched = KeySet.parse(reply.document());
            // No issuer means to withdraw every key, so this counts as an outage.
            if (fetched.keys().isEmpty() && fetched.skipped().isEmpty()) {
                throw new IssuerException(reply.url() + " answered with an empty key set");
            }
            return fetched;
        } catch (ParseException e) {
            throw new IssuerException(reply.url() + " is not a key set: " + e.getMessage());
        }
    }
}
