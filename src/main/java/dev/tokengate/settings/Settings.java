package dev.tokengate.settings;

import static java.time.temporal.ChronoUnit.SECONDS;

import dev.tokengate.text.Printable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.util.unit.DataSize;

/**
 * Everything under {@code tokengate.*}. An instance is valid: the constructors refuse what cannot work.
 * {@link SettingsReader} binds it; Boot's annotations only make the build describe it to IDEs.
 */
@ConfigurationProperties("tokengate")
public record Settings(
        @DefaultValue @NestedConfigurationProperty IssuerOptions issuer,
        @DefaultValue List<IssuerSettings> extraIssuers,
        @DefaultValue List<String> allowedClients,
        @DefaultValue("60s") @DurationUnit(SECONDS) Duration clockSkew,
        @DefaultValue("groups") String groupsClaim,
        @DefaultValue Keys keys,
        @DefaultValue @NestedConfigurationProperty HttpSettings http,
        @DefaultValue Cache cache,
        @DefaultValue Cors cors,
        @Nullable String publicUrl,
        @DefaultValue Local local,
        @DefaultValue("data") String dataDir,
        @DefaultValue @NestedConfigurationProperty ClientSettings client,
        @DefaultValue List<RouteSettings> routes,
        @Nullable String routesFile,
        @DefaultValue List<ResourceSettings> resources,
        @DefaultValue @NestedConfigurationProperty RevocationSettings revocation,
        @DefaultValue @NestedConfigurationProperty HookSettings hooks,
        @DefaultValue @NestedConfigurationProperty IntrospectionSettings introspection,
        @DefaultValue Switch api,
        @DefaultValue @NestedConfigurationProperty GatewaySettings gateway,
        @DefaultValue Switch cookie,
        @DefaultValue Switch inspector) {

    public Settings {
        Valid.between("clock-skew", clockSkew, Duration.ZERO, Duration.ofMinutes(10));
        allowedClients = Valid.items("allowed-clients", allowedClients);
        groupsClaim = Valid.required("groups-claim", groupsClaim);
        dataDir = Valid.required("data-dir", dataDir);
        if (introspection.mode() != IntrospectionSettings.Mode.OFF) {
            requireClient(client);
        }
        requireClientFor(routes, client);
        routesFile = routesFile == null ? null : Valid.required("routes-file", routesFile);
        if (routesFile != null && !routes.isEmpty()) {
            throw new SettingsException(
                    "routes-file", "is set together with tokengate.routes", "Move all the rules into the file.");
        }
        if ((!routes.isEmpty() || routesFile != null) && !gateway.enabled() && !inspector.enabled()) {
            throw new SettingsException(
                    routesFile == null ? "routes" : "routes-file",
                    "has rules, but nothing would apply them",
                    "Set tokengate.gateway.enabled=true. For controllers, use @Requires.");
        }
        if (revocation.store() == RevocationSettings.Store.NONE
                && (hooks.okta().secret() != null || hooks.logout().clientId() != null)) {
            throw new SettingsException(
                    "revocation.store", "is none, so the hooks could revoke nothing", "Choose embedded or redis.");
        }
        publicUrl = Valid.optional(publicUrl);
        if (publicUrl != null) {
            publicUrl = Valid.baseUrl("public-url", publicUrl).toString().replaceAll("/+$", "");
        }
    }

    /** Also for rules that come from a file. */
    public static void requireClientFor(List<RouteSettings> routes, ClientSettings client) {
        if (routes.stream().anyMatch(RouteSettings::introspect)) {
            requireClient(client);
        }
    }

    private static void requireClient(ClientSettings client) {
        if (client.id() == null) {
            throw new SettingsException(
                    "client.id",
                    "is not set, and introspection needs it",
                    "Set OKTA_OAUTH2_CLIENT_ID and OKTA_OAUTH2_CLIENT_SECRET.");
        }
    }

    public Path dataFile(String name) {
        return Path.of(dataDir, name);
    }

    public record Keys(
            @DefaultValue("5m") @DurationUnit(SECONDS) Duration refreshEvery,
            @DefaultValue("10s") @DurationUnit(SECONDS) Duration unknownKidCooldown,
            @DefaultValue("24h") @DurationUnit(SECONDS) Duration keepStaleFor) {
        public Keys {
            Valid.duration("refresh-every", refreshEvery);
            Valid.duration("unknown-kid-cooldown", unknownKidCooldown);
            Valid.duration("keep-stale-for", keepStaleFor);
        }
    }

    public record Cache(@DefaultValue("64MB") DataSize maxSize) {
        public Cache {
            if (maxSize.toBytes() != 0 && maxSize.toKilobytes() < 1) {
                throw new SettingsException(
                        "max-size", "is under 1KB", "Give a size with its unit, such as 64MB, or 0 for no cache.");
            }
        }
    }

    public record Cors(@DefaultValue List<String> allowedOrigins) {
        public Cors {
            allowedOrigins = Valid.items("allowed-origins", allowedOrigins);
            for (String origin : allowedOrigins) {
                if (!origin.equals("*")
                        && Valid.baseUrl("allowed-origins", origin).getPath().length() > 1) {
                    throw new SettingsException(
                            "allowed-origins",
                            "lists " + Printable.quote(origin) + ", which has a path",
                            "Give scheme, host and port alone, such as https://app.example.com.");
                }
            }
        }
    }

    public record Switch(boolean enabled) {}

    public record Local(
            @DefaultValue("true") boolean enabled, @Nullable String secret) {
        public Local {
            secret = Valid.optional(secret);
        }

        @Override
        public String toString() {
            return "Local[secret hidden]";
        }
    }
}
