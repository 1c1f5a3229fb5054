package dev.tokengate.settings;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.text.Printable;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.env.CommandLinePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * One property as a source holds it.
 *
 * @param rank the lowest wins
 * @param namesFile whether this is a {@code _FILE} variable, whose value says where the value is
 */
record Given(String name, PropertySource<?> source, int rank, boolean namesFile) {
    private static final Pattern VARIABLE = Pattern.compile("[A-Z0-9_]+");

    /** Also outside the environment: the keys of a mounted Kubernetes secret are often named like variables. */
    boolean isVariable() {
        return source instanceof SystemEnvironmentPropertySource
                || VARIABLE.matcher(name).matches();
    }

    Key key() {
        return Key.of(name, isVariable());
    }

    Object value() {
        return requireNonNullElse(source.getProperty(name), "");
    }

    boolean isBlank() {
        return value().toString().isBlank();
    }

    @Nullable
    TextResourceOrigin place() {
        return OriginLookup.getOrigin(source, name) instanceof TextResourceOrigin text ? text : null;
    }

    String file() {
        TextResourceOrigin place = place();
        return place == null || place.getResource() == null
                ? ""
                : requireNonNullElse(place.getResource().getFilename(), "");
    }

    String origin() {
        TextResourceOrigin place = place();
        if (place != null && place.getLocation() != null && !file().isEmpty()) {
            return file() + ", line " + (place.getLocation().getLine() + 1);
        }
        if (source.getName().endsWith(StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME)) {
            return source.getName().endsWith(SettingsReader.DOT_ENV) ? ".env" : "the environment";
        }
        return switch (source.getName()) {
            case StandardEnvironment.SYSTEM_PROPERTIES_PROPERTY_SOURCE_NAME -> "a -D flag";
            case CommandLinePropertySource.COMMAND_LINE_PROPERTY_SOURCE_NAME -> "the command line";

            default -> Objects.toString(OriginLookup.getOrigin(source, name), source.getName());
        };
    }

    /** The value stays out of every message, since it may be a secret. */
    SettingsException refused(String problem, String cure) {
        return new SettingsException(Printable.escape(name), problem, cure).from(origin(), name);
    }

    SettingsException nameRefused(String problem, String cure) {
        return new SettingsException(Printable.escape(name), problem, cure).from(origin(), null);
    }
}
