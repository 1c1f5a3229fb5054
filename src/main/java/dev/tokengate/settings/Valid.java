package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.text.Printable;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The checks that many settings share. Keys are relative to the record that calls. The reader has already trimmed each
 * value and refused empty ones, so only a record that is also built from flags or annotations checks for that.
 */
public final class Valid {
    private static final Pattern SCOPE = Pattern.compile("[!-~&&[^\"\\\\]]+");

    private Valid() {}

    public static String required(String key, String value) {
        require(!value.isBlank(), key, "is empty", "Give it a value, or remove it to get the default.");
        return value.strip();
    }

    static List<String> someItems(String key, List<String> values, String fix) {
        require(!values.isEmpty(), key, "is empty", fix);
        require(values.stream().noneMatch(String::isBlank), key, "has an empty item", "Remove it, or the stray comma.");
        return values.stream().map(String::strip).toList();
    }

    public static List<String> scopeNames(String key, List<String> values) {
        return names(key, values, SCOPE);
    }

    public static List<String> names(String key, List<String> values, Pattern form) {
        for (String item : values) {
            require(
                    form.matcher(item).matches(),
                    key,
                    "lists " + Printable.quote(item) + ", which is not one name",
                    "Separate names with commas: [a, b].");
        }
        return values;
    }

    public static void duration(String key, Duration value) {
        between(key, value, Duration.ofSeconds(1), Duration.ofDays(365));
    }

    public static void between(String key, Duration value, Duration least, Duration most) {
        if (value.compareTo(least) < 0 || value.compareTo(most) > 0) {
            throw new SettingsException(
                    key,
                    "is out of range",
                    "Give a duration from " + Printable.span(least) + " to " + Printable.span(most)
                            + ", written like 30s or 5m.");
        }
    }

    public static URI url(String key, String value) {
        URI url = parseUrl(value);
        if (value.contains("@") && (url == null || url.getUserInfo() != null)) {
            throw new SettingsException(key, "holds a user name or password", "Remove what stands before the @.");
        }
        if (value.contains("{") || value.contains("<")) {
            throw new SettingsException(
                    key,
                    "still holds a placeholder: " + Printable.quote(value),
                    "Put your own host in its place, such as example.okta.com.");
        }
        if (url == null || !List.of("http", "https").contains(url.getScheme())) {
            throw new SettingsException(
                    key,
                    "is not a URL: " + Printable.quote(value),
                    "Write it in full, starting with https://, with no quotes or spaces in the value.");
        }
        return url;
    }

    /** A URL that paths are appended to. */
    public static URI baseUrl(String key, String value) {
        URI url = url(key, value);
        require(
                url.getRawQuery() == null && url.getRawFragment() == null,
                key,
                "has a query or a fragment",
                "Remove everything from the ? or # on.");
        return url;
    }

    static @Nullable URI parseUrl(String value) {
        try {
            URI url = new URI(value);
            return url.getScheme() == null || url.getHost() == null ? null : url;
        } catch (URISyntaxException e) {
            return null;
        }
    }
}
