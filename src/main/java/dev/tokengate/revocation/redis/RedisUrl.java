package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.settings.SettingsException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.function.Predicate;
import org.springframework.boot.data.redis.autoconfigure.DataRedisProperties;

/** {@code spring.data.redis.url}, which holds a password: no message here quotes any part of it. */
final class RedisUrl {
    private static final int DEFAULT_PORT = 6379;

    private RedisUrl() {}

    /**
     * Spring lets the URL override the single settings, so an existing list is where the URL leads. A setting that
     * differs fails startup, since following it would open an empty list.
     */
    static void applyTo(DataRedisProperties settings, String text, Predicate<String> isSet) {
        URI url = parse(text);
        String login = requireNonNullElse(url.getUserInfo(), "");
        int colon = login.indexOf(':');
        String user = login.substring(0, Math.max(0, colon));
        String password = login.substring(colon + 1);
        int port = url.getPort() < 0 ? DEFAULT_PORT : url.getPort();
        int database = Integer.parseInt("0" + url.getPath().replace("/", ""));
        boolean tls = url.getScheme().equals("rediss");

        requireAgreement("database", isSet, settings.getDatabase() == database);
        requireAgreement("host", isSet, settings.getHost().strip().equals(url.getHost()));
        requireAgreement("port", isSet, settings.getPort() == port);
        requireAgreement(
                "username",
                isSet,
                requireNonNullElse(settings.getUsername(), "").strip().equals(user));
        requireAgreement(
                "password",
                isSet,
                requireNonNullElse(settings.getPassword(), "").strip().equals(password.strip()));

        settings.setDatabase(database);
        settings.setHost(url.getHost());
        settings.setPort(port);
        settings.setUsername(user);
        settings.setPassword(password);
        settings.getSsl().setEnabled(tls || settings.getSsl().isEnabled());
    }

    private static URI parse(String text) {
        try {
            URI url = new URI(text.strip());
            if (("redis".equals(url.getScheme()) || "rediss".equals(url.getScheme()))
                    && url.getHost() != null
                    && url.getPath().matches("/?|/\\d{1,9}/?")
                    && url.getRawQuery() == null
                    && url.getRawFragment() == null) {
                return url;
            }
        } catch (URISyntaxException e) {
            throw malformed();
        }
        throw malformed();
    }

    private static void requireAgreement(String key, Predicate<String> isSet, boolean agrees) {
        if (!agrees && isSet.test(key)) {
            throw RedisAddress.refused(
                    key,
                    "differs from spring.data.redis.url, which would override it",
                    "Remove it to go on with the list that the URL leads to, or put it into the URL:"
                            + " redis://user:password@host:port/database.");
        }
    }

    private static SettingsException malformed() {
        return RedisAddress.refused(
                "url",
                "is not a Redis URL",
                "Write redis://user:password@host:port/database, or rediss:// for TLS, with no query."
                        + " Percent-encode signs such as @ / # and % in the password.");
    }
}
