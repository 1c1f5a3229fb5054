package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;

import java.net.URI;
import java.util.List;
import java.util.regex.Pattern;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * One item of {@code tokengate.resources}: a protected resource as RFC 9728 has it.
 *
 * @param scopes what a new client is told to ask for
 * @param audiences a token needs one of them here; empty where its issuer's audiences are enough
 */
public record ResourceSettings(
        @DefaultValue("") String url,
        @DefaultValue List<String> scopes,
        @DefaultValue List<String> audiences) {
    private static final int MAX_LENGTH = 1024;
    private static final Pattern PLAIN_PATH = Pattern.compile("(/[\\w~-][\\w.~-]*+)*+/?");

    public ResourceSettings {
        URI parsed = Valid.baseUrl("url", url);
        require(
                parsed.getScheme().equals("https") || HttpSettings.isLoopback(parsed),
                "url",
                "uses plain http, where anyone on the way could read the tokens",
                "Use https.");
        require(
                url.length() <= MAX_LENGTH
                        && PLAIN_PATH.matcher(parsed.getRawPath()).matches(),
                "url",
                "has a path that is not plain, or more than 1024 characters",
                "Use letters, digits and - _ . ~ between the slashes. The paths below it are covered without a wildcard.");
        scopes = Valid.scopeNames("scopes", scopes);
    }
}
