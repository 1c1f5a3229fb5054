package dev.tokengate.settings;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** The routes on which Okta reports that a user or an app is cut off. Each exists only once it is set up. */
public record HookSettings(
        @DefaultValue Okta okta, @DefaultValue Logout logout) {
    public record Okta(@Nullable String secret) {
        @Override
        public String toString() {
            return "Okta[secret hidden]";
        }
    }

    public record Logout(
            @Nullable String clientId, @Nullable String issuerUri) {}
}
