package dev.tokengate.settings;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.io.InputStreamSource;
import org.springframework.core.io.Resource;
import org.springframework.util.PlaceholderResolutionException;
import org.springframework.util.StringUtils;

/** Reads a property's text as its writer meant it, or says why that cannot be known. */
final class PropertyText {
    static final String NO_ITEMS = "[]";

    private static final Pattern PLAIN_PLACEHOLDER = Pattern.compile("(?<![\\\\:])\\$\\{([^${}:]++)}");
    private static final Pattern YAML_WORD = Pattern.compile("(?:[&!]\\S++\\s++)*+(\\[|[^\\s,\\]}]++)");
    private static final Pattern UTF_8_AS_LATIN_1 =
            Pattern.compile("[\\xC2-\\xDF][\\x80-\\xBF]|[\\xE0-\\xF4][\\x80-\\xBF]{2}");
    private static final Pattern QUOTED = Pattern.compile("([\"']).*\\1\\h*");
    private static final Pattern COMMENT = Pattern.compile("\\h#");

    private final ConfigurableEnvironment environment;
    private final IdentityHashMap<Resource, List<String>> lines = new IdentityHashMap<>();

    PropertyText(ConfigurableEnvironment environment) {
        this.environment = environment;
    }

    /**
     * Without the space around it.
     *
     * @param asWritten for a setting that is text, in which YAML must not take 007 for 7, or no for false
     */
    String of(Property property, boolean asWritten) {
        return untrimmed(property, asWritten).strip();
    }

    private String untrimmed(Property property, boolean asWritten) {
        Object value = property.value();
        if (property.namesFile()) {
            return SecretFile.read(property.name(), resolved(property, value.toString()))
                    .toString();
        }
        if (value instanceof InputStreamSource file) {
            try (InputStream in = file.getInputStream()) {
                return TextFile.read(in);
            } catch (IOException e) {
                throw property.badValue(String.valueOf(e.getMessage()), "Save it as readable UTF-8 text.");
            }
        }
        if (value instanceof Collection<?> items) {
            return items.isEmpty() ? NO_ITEMS : resolved(property, StringUtils.collectionToCommaDelimitedString(items));
        }
        if (value instanceof String text && !text.isEmpty()) {
            requireReadable(property, text);
            return resolved(property, text);
        }
        // Spring's YAML loader makes the same empty text of [] and of nothing.
        if (value.equals("")) {
            return "[".equals(wordInYaml(property)) ? NO_ITEMS : "";
        }
        boolean typed = asWritten && (value instanceof Number || value instanceof Boolean);
        return requireNonNullElse(typed ? wordInYaml(property) : null, value.toString());
    }

    /** Null unless the value comes from a {@code _FILE} variable or a config tree. */
    @Nullable
    Path fileOf(Property property) {
        if (property.namesFile()) {
            return Path.of(resolved(property, property.value().toString()).strip());
        }
        if (property.value() instanceof SecretFile secret) {
            return secret.path();
        }
        TextResourceOrigin origin = property.position();
        try {
            return property.value() instanceof InputStreamSource && origin != null && origin.getResource() != null
                    ? origin.getResource().getFilePath()
                    : null;
        } catch (IOException notAFile) {
            return null;
        }
    }

    /** Text that cannot be read stays as it is written, and so matches nothing. */
    String unchecked(Property property) {
        try {
            String text = of(property, true);
            return text.equals(NO_ITEMS) ? "" : text;
        } catch (SettingsException unreadable) {
            return property.value().toString();
        }
    }

    /** Spring would bind an unset <code>${NAME}</code> as that very text, and so make a secret that anyone can guess. */
    String resolved(Property property, String text) {
        try {
            return text.contains("${") ? environment.resolveRequiredPlaceholders(text) : text;
        } catch (PlaceholderResolutionException e) {
            throw property.badValue(
                    "refers to a ${variable} that is not set",
                    "Set that variable. Where ${ is part of the value, write \\${.");
        }
    }

    /** With BASE empty, a public <code>${BASE}/**</code> would cover every path. */
    void requireNoEmptyPart(Property property) {
        if (property.value() instanceof String text
                && PLAIN_PLACEHOLDER
                        .matcher(text)
                        .results()
                        .anyMatch(part ->
                                environment.resolvePlaceholders(part.group()).isBlank())) {
            throw property.badValue(
                    "refers to a ${variable} that is empty",
                    "Set that variable, or write ${NAME:} where it may be empty.");
        }
    }

    private static void requireReadable(Property property, String text) {
        property.require(
                !text.contains("\uFFFD"),
                "has a character that was lost in decoding",
                "Save the file as UTF-8, or run with LANG=C.UTF-8.");
        if (!property.file().endsWith(".properties")) {
            return;
        }
        property.require(
                !UTF_8_AS_LATIN_1.matcher(text).find(),
                "is UTF-8 text that Spring has read as ISO-8859-1",
                "Write such characters as \\u00e9, or move the setting to application.yml.");
        // In a claim's name, quotes keep a step with dots together.
        property.require(
                !QUOTED.matcher(text).matches() || property.name().contains("claim"),
                "is in quotes, which a .properties file takes for part of the value",
                "Remove the quotes.");
        property.require(
                !COMMENT.matcher(text).find(),
                "has a # comment, which a .properties file takes for part of the value",
                "Put the comment on a line of its own.");
    }

    /** The first word of the value in the file itself, or null if it does not come from a YAML file. */
    private @Nullable String wordInYaml(Property property) {
        TextResourceOrigin place = property.position();
        TextResourceOrigin.Location at = place == null ? null : place.getLocation();
        if (place == null || at == null || at.getColumn() < 0 || property.file().endsWith(".properties")) {
            return null;
        }
        List<String> file = lines.computeIfAbsent(place.getResource(), PropertyText::linesOf);
        String line = at.getLine() < file.size() ? file.get(at.getLine()) : "";
        if (at.getColumn() >= line.codePointCount(0, line.length())) {
            return null;
        }
        Matcher word = YAML_WORD.matcher(line).region(line.offsetByCodePoints(0, at.getColumn()), line.length());
        return word.lookingAt() ? word.group(1) : null;
    }

    private static List<String> linesOf(Resource file) {
        try (InputStream in = file.getInputStream()) {
            return List.of(TextFile.read(in).split("[\\n\\x85\\u2028\\u2029]", -1));
        } catch (IOException unreadable) {
            // Spring's own reading stands, in which [] is empty and so refused.
            return List.of();
        }
    }
}
