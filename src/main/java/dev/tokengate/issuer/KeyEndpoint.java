package dev.tokengate.issuer;

import dev.tokengate.key.KeySet;
import dev.tokengate.settings.IssuerSettings;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/** Downloads an issuer's key set, from a configured URL or from the one that discovery names. */
public final class KeyEndpoint {
    private final Discovery discovery;
    private final @Nullable String jwkSetUri;
    private final HttpGet http;

    /** Null before discovery has answered. */
    volatile @Nullable URI latestUrl;

    /** @param jwkSetUri null to find it by discovery */
    public KeyEndpoint(Discovery discovery, @Nullable String jwkSetUri, HttpGet http) {
        this.discovery = discovery;
        this.jwkSetUri = jwkSetUri;
        this.http = http;
    }

    public KeyEndpoint(IssuerSettings issuer, HttpGet http) {
        this(new Discovery(issuer.issuerUri(), http), issuer.jwkSetUri(), http);
    }

    String issuer() {
        return discovery.issuer();
    }

    KeySet fetch() throws IssuerException {
        try {
            URI url = jwkSetUri != null ? URI.create(jwkSetUri) : discovery.endpoint("jwks_uri");
            latestUrl = url;
            return http.get(url).keySet();
        } catch (IssuerException | RuntimeException e) {
            discovery.forget();
            throw e instanceof IssuerException known ? known : new IssuerException(e.toString());
        }
    }
}
