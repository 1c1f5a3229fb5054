package dev.tokengate.issuer;

import dev.tokengate.settings.IssuerSettings;

/** A configured issuer and its keys. */
public record Issuer(IssuerSettings settings, KeySource keys) {
    public String name() {
        return settings.issuerUri();
    }
}
