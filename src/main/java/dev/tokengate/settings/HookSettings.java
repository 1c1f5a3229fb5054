package dev.tokengate.settings;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** The routes on which Okta reports that a user or an app is cut off. Each exists only once it is set up. */
public record HookSettings(
        @DefaultValue Okta okta, @DefaultValue Logout logout) {

    /** @param extraEvents event types that cut a user off besides the usual ones */
    public record Okta(
            @Nullable String secret, @DefaultValue List<String> extraEvents) {
        public Okta {
            secret = Valid.optional(secret);
            extraEvents = Valid.items("extra-events", extraEvents);
            if (secret != null && !secret.matches("[ -~]+")) {
                throw new SettingsException(
                        "secret", "has characters that an HTTP header cannot carry", "Use printable ASCII alone.");
            }
            if (secret == null && !extraEvents.isEmpty()) {
                throw new SettingsException(
                        "secret", "is not set, but extra-events is", "Set the secret that Okta's event hook sends.");
            }
        }

        @Override
        public String toString() {
            return "Okta[secret hidden]";
        }
    }

    /** @param issuerUri null for the org of the main issuer */
    public record Logout(
            @Nullable String clientId, @Nullable String issuerUri) {
        public Logout {
            clientId = Valid.optional(clientId);
            issuerUri = Valid.optional(issuerUri);
            if (issuerUri != null) {
                Valid.baseUrl("issuer-uri", issuerUri);
            }
            if (clientId == null && issuerUri != null) {
                throw new SettingsException(
                        "client-id",
                        "is not set, but issuer-uri is",
                        "Give the client id of the Okta app that has Universal Logout turned on.");
            }
        }
    }
}
