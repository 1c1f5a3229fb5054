package dev.tokengate.settings;

import org.jspecify.annotations.Nullable;

/** This installation's own client at the issuer, for token requests and introspection. */
public record ClientSettings(
        @MayBeEmpty @Nullable String id,
        @MayBeEmpty @Nullable String secret,
        @Nullable AuthMethod authMethod) {
    /** Without one, whichever the issuer accepts is used. */
    public enum AuthMethod {
        BASIC,
        POST
    }

    @Override
    public String toString() {
        return "ClientSettings[id=" + id + ", secret hidden]";
    }
}
