package dev.tokengate.settings;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.text.Printable;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.env.CommandLinePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.lang.Contract;

/**
 * One property as a source holds it.
 *
 * @param rank the lowest wins
 * @param key of the setting that it gives, with its indexes; empty until that is known
 * @param namesFile whether this is a {@code _FILE} variable, whose value says where the value is
 */
record Property(String name, PropertySource<?> source, int rank, String key, boolean namesFile) {
    private static final Pattern VARIABLE = Pattern.compile("[A-Z0-9_]+");

    /** Also outside the environment: the keys of a mounted Kubernetes secret are often named like variables. */
    boolean isVariable() {
        return source instanceof SystemEnvironmentPropertySource
                || VARIABLE.matcher(name).matches();
    }

    PropertyName parsedName() {
        return PropertyName.of(name, isVariable());
    }

    Property at(Setting setting, boolean namesFile) {
        return new Property(
                name, source, rank + (isAlias() ? 1 : 0), parsedName().numbered(setting.key()), namesFile);
    }

    boolean isAlias() {
        PropertyName parsed = parsedName();
        return KnownKeys.isSpringsOrOktas(parsed) && !parsed.isUnder(KnownKeys.JWT);
    }

    /** The key up to its first index. */
    String outerKey() {
        return key.contains("[") ? key.substring(0, key.indexOf('[')) : key;
    }

    Object value() {
        return requireNonNullElse(source.getProperty(name), "");
    }

    boolean isBlank() {
        return value().toString().isBlank() || value().equals(Map.of());
    }

    @Nullable
    TextResourceOrigin position() {
        return OriginLookup.getOrigin(source, name) instanceof TextResourceOrigin text ? text : null;
    }

    String file() {
        TextResourceOrigin place = position();
        return place == null || place.getResource() == null
                ? ""
                : requireNonNullElse(place.getResource().getFilename(), "");
    }

    String origin() {
        TextResourceOrigin place = position();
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

    @Contract("false, _, _ -> fail")
    void require(boolean valid, String problem, String fix) {
        if (!valid) {
            throw badValue(problem, fix);
        }
    }

    /** The value stays out of every message, since it may be a secret. */
    SettingsException badValue(String problem, String fix) {
        return new SettingsException(Printable.escape(name), problem, fix).from(origin(), name);
    }

    SettingsException badName(String problem, String fix) {
        return new SettingsException(Printable.escape(name), problem, fix).from(origin(), null);
    }
}
