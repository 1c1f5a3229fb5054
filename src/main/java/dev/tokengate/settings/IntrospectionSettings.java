package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;
import static java.time.temporal.ChronoUnit.SECONDS;

import java.time.Duration;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

/**
 * When the issuer is asked about a token, and how sparingly.
 *
 * @param acceptBareReplies whether an opaque token passes on a reply that names no issuer, audience or expiry
 */
public record IntrospectionSettings(
        @DefaultValue("off") Mode mode,
        @DefaultValue("30s") @DurationUnit(SECONDS) Duration cacheFor,
        @DefaultValue("240") @MayBeEmpty int callsPerMinute,
        boolean acceptBareReplies) {

    public enum Mode {
        /** Only for the routes that say so. */
        OFF,
        OPAQUE,
        ALWAYS
    }

    public IntrospectionSettings {
        Valid.between("cache-for", cacheFor, Duration.ofSeconds(1), Duration.ofHours(1));
        require(
                !acceptBareReplies || mode != Mode.OFF,
                "accept-bare-replies",
                "is for opaque tokens, which are not accepted",
                "Set tokengate.introspection.mode=opaque.");
        require(
                callsPerMinute >= 1 && callsPerMinute <= 1_000_000,
                "calls-per-minute",
                "is out of range",
                "Give a number from 1 to 1000000.");
    }
}
