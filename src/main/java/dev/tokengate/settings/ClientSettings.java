package dev.tokengate.settings;

import org.jspecify.annotations.Nullable;

/** This installation's own client at the issuer, for token requests and introspection. */
public record ClientSettings(
        @MayBeEmpty @Nullable String id,
        @MayBeEmpty @Nullable String secret) {
    public ClientSettings {
        id = Valid.optional(id);
        secret = Valid.optional(secret);
    }

    @Override
    public String toString() {
        return "ClientSettings[id=" + id + ", secret hidden]";
    }
}
