package dev.tokengate.settings;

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
        if (acceptBareReplies && mode == Mode.OFF) {
            throw new SettingsException(
                    "accept-bare-replies",
                    "is for opaque tokens, which are not accepted",
                    "Set tokengate.introspection.mode=opaque.");
        }
        if (callsPerMinute < 1 || callsPerMinute > 1_000_000) {
            throw new SettingsException("calls-per-minute", "is out of range", "Give a number from 1 to 1000000.");
        }
    }
}
