package dev.tokengate.issuer;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.settings.IssuerSettings;
import java.net.URI;
import java.util.List;

/** A configured issuer and its keys. */
public record Issuer(IssuerSettings settings, KeySource keys, List<RSAKey> decryptionKeys) {
    public String name() {
        return settings.issuerUri();
    }

    /** On a domain of its own, this is known once discovery has named the keys. */
    public boolean isOktaOrg() {
        URI source = keys instanceof RemoteKeys remote ? remote.source() : null;
        return settings.isOktaOrg()
                || (settings.looksLikeOktaOrg() && source != null && "/oauth2/v1/keys".equals(source.getPath()));
    }

    @Override
    public String toString() {
        return "Issuer[" + name() + "]";
    }
}
