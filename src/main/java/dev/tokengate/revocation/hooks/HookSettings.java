package dev.tokengate.revocation.hooks;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.revocation.RevocationSettings;
import dev.tokengate.settings.FeatureSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.Valid;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** The routes on which Okta reports that a user or an app is cut off. Each exists only once it is set up. */
@ConfigurationProperties("tokengate.hooks")
public record HookSettings(
        @DefaultValue Okta okta, @DefaultValue Logout logout) implements FeatureSettings {

    @Override
    public void validate(Settings settings, SettingsReader reader) {
        require(
                settings.feature(RevocationSettings.class).store() != RevocationSettings.Store.NONE
                        || (okta.secret() == null && logout.clientId() == null),
                "tokengate.revocation.store",
                "is none, so the hooks could revoke nothing",
                "Choose embedded or redis.");
    }

    /** An Okta app whose client id was chosen at its creation, and so is not the app's id. */
    public record App(
            @DefaultValue("") String id, @DefaultValue("") String clientId) {

        public App {
            id = Valid.required("id", id);
            clientId = Valid.required("client-id", clientId);
        }
    }

    /**
     * @param extraEvents event types that cut someone off besides the usual ones
     * @param groups names or ids of the groups that nobody leaves without a cut-off; empty for all
     */
    public record Okta(
            @Nullable String secret,
            @DefaultValue List<String> extraEvents,
            @DefaultValue List<App> apps,
            @DefaultValue List<String> groups) {

        public static final String LEFT_GROUP = "group.user_membership.remove";

        public Okta {
            require(
                    secret == null || secret.matches("[ -~]+"),
                    "secret",
                    "has characters that an HTTP header cannot carry",
                    "Use printable ASCII alone.");
            require(
                    groups.isEmpty() || extraEvents.contains(LEFT_GROUP),
                    "groups",
                    "is for an event that is not turned on",
                    "Add " + LEFT_GROUP + " to extra-events.");
            require(
                    secret != null || (extraEvents.isEmpty() && apps.isEmpty()),
                    "secret",
                    "is not set, but extra-events or apps is",
                    "Set the secret that Okta's event hook sends.");
        }

        @Override
        public String toString() {
            return "Okta[secret hidden]";
        }
    }

    /**
     * @param clientId that of each app that calls; null for none
     * @param issuerUri null for the org of the main issuer
     * @param jwkSetUri null for the org's keys and each app's own
     */
    public record Logout(
            @Nullable List<String> clientId,
            @Nullable String issuerUri,
            @Nullable String jwkSetUri) {

        private static final int MAX_APPS = 20;

        public Logout {
            clientId = clientId == null || clientId.isEmpty() ? null : clientId;
            require(
                    clientId == null || clientId.size() <= MAX_APPS,
                    "client-id",
                    "lists more than 20 apps",
                    "One app that all users have is enough, since a cut-off holds for every app.");
            if (jwkSetUri != null) {
                Valid.url("jwk-set-uri", jwkSetUri);
            }
            if (issuerUri != null) {
                Valid.baseUrl("issuer-uri", issuerUri);
            }
            require(
                    clientId != null || (issuerUri == null && jwkSetUri == null),
                    "client-id",
                    "is not set, but issuer-uri or jwk-set-uri is",
                    "Give the client id of the Okta app that has Universal Logout turned on.");
        }
    }
}
