package dev.tokengate.issuer;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.settings.IssuerSettings;
import java.net.URI;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A configured issuer and its keys.
 *
 * @param keys none for a template whose tenants each have their own
 * @param http for its discovery and key requests
 * @param introspector null where the settings give no way to ask this issuer about a token
 */
public record Issuer(
        IssuerSettings settings,
        KeySource keys,
        Supplier<List<RSAKey>> decryptionKeySource,
        HttpGet http,
        @Nullable Introspector introspector) {

    /** For trying rules on claims alone: it has no keys, and fetches none. */
    public static Issuer offline(IssuerSettings settings) {
        HttpGet never = url -> {
            throw new IssuerException("nothing is fetched offline");
        };
        return new Issuer(settings, new FixedKeys(List.of()), List::of, never, null);
    }

    public String name() {
        return settings.issuerUri();
    }

    /** Those that the files hold now. */
    public List<RSAKey> decryptionKeys() {
        return decryptionKeySource.get();
    }

    /** On a domain of its own, this is known once discovery has named the keys. */
    public boolean isOktaOrg() {
        URI keysUrl = keys instanceof RemoteKeys remote ? remote.refresher.endpoint.latestUrl : null;
        return settings.isOktaOrg()
                || (settings.looksLikeOktaOrg() && keysUrl != null && "/oauth2/v1/keys".equals(keysUrl.getPath()));
    }
}
