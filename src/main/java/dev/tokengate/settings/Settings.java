package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;
import static java.time.temporal.ChronoUnit.SECONDS;
import static java.util.Objects.requireNonNull;

import dev.tokengate.text.Printable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.util.unit.DataSize;

/**
 * Everything under {@code tokengate.*}. The constructors refuse what cannot work.
 * {@link SettingsReader} binds it; Boot's annotations only make the build describe it to IDEs.
 *
 * @param features the records that features keep beside their own code
 */
@ConfigurationProperties("tokengate")
public record Settings(
        @DefaultValue @NestedConfigurationProperty IssuerOptions issuer,
        @DefaultValue @MayBeEmpty List<IssuerSettings> extraIssuers,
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
        @DefaultValue List<ResourceSettings> resources,
        @DefaultValue @NestedConfigurationProperty IntrospectionSettings introspection,
        @DefaultValue Cookie cookie,
        Map<Class<?>, FeatureSettings> features) {

    public Settings {
        Valid.between("clock-skew", clockSkew, Duration.ZERO, Duration.ofMinutes(10));
        if (publicUrl != null) {
            publicUrl = Valid.baseUrl("public-url", publicUrl).toString().replaceAll("/+$", "");
        }
    }

    public <T extends FeatureSettings> T feature(Class<T> type) {
        return type.cast(requireNonNull(features.get(type)));
    }

    /** For whatever turns introspection on. */
    public void requireClient() {
        require(
                client.id() != null,
                "tokengate.client.id",
                "is not set, and introspection needs it",
                "Set OKTA_OAUTH2_CLIENT_ID and OKTA_OAUTH2_CLIENT_SECRET.");
    }

    /** @param ofMainIssuer the answer for the main issuer, whose keys stand under two prefixes */
    public String sectionOf(IssuerSettings issuer, String ofMainIssuer) {
        int index = extraIssuers.lastIndexOf(issuer);
        return index < 0 ? ofMainIssuer : "tokengate.extra-issuers[" + index + "]";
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

    public record Cache(@DefaultValue("64MB") @MayBeEmpty DataSize maxSize) {
        public Cache {
            require(
                    maxSize.toBytes() == 0 || maxSize.toKilobytes() >= 1,
                    "max-size",
                    "is under 1KB",
                    "Give a size with its unit, such as 64MB, or 0 for no cache.");
        }
    }

    public record Cors(@DefaultValue @MayBeEmpty List<String> allowedOrigins) {
        public Cors {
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

    public record Cookie(boolean enabled) {}

    public record Local(
            @DefaultValue("true") boolean enabled,
            @MayBeEmpty @Nullable String secret) {
        @Override
        public String toString() {
            return "Local[secret hidden]";
        }
    }
}
