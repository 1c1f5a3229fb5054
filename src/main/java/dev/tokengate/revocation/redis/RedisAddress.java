package dev.tokengate.revocation.redis;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.settings.NamedBundle;
import dev.tokengate.settings.SettingsException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SslVerifyMode;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanWrapper;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails;
import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails.Node;
import org.springframework.boot.data.redis.autoconfigure.DataRedisProperties;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.core.env.Environment;
import org.springframework.lang.Contract;
import org.springframework.util.StringUtils;

/**
 * Where Redis is, as {@code spring.data.redis.*} or an application's connection details say. No message here quotes a
 * value, since any may be a URL with a password.
 */
final class RedisAddress {
    private static final String PREFIX = "spring.data.redis.";
    private static final Pattern NODE = Pattern.compile("\\[?([\\w.:%-]+)]?:(\\d{1,5})");

    /** The seed nodes of a Cluster; otherwise alternatives, of which any one may lead to the primary. */
    final List<RedisURI> uris;

    final boolean isCluster;
    final @Nullable SslBundle bundle;
    final Duration timeout;
    final Duration connectTimeout;
    private final DataRedisProperties settings;

    /** @param bundles null outside a Spring context */
    RedisAddress(Environment environment, @Nullable DataRedisConnectionDetails details, @Nullable SslBundles bundles) {
        Binder binder = Binder.get(environment);
        try {
            settings = binder.bindOrCreate("spring.data.redis", DataRedisProperties.class);
        } catch (BindException e) {
            throw new SettingsException(e.getName().toString(), "has a value of the wrong type", "Correct it.");
        }
        timeout = limit("timeout", settings.getTimeout());
        connectTimeout = limit("connect-timeout", settings.getConnectTimeout());
        // Spring Boot's own bean only repeats the properties, and silently drops some of them.
        if (details != null
                && !details.getClass().getPackageName().equals(DataRedisProperties.class.getPackageName())) {
            uris = fromBean(details);
            isCluster = details.getSentinel() == null && details.getCluster() != null;
            bundle = details.getSslBundle();
        } else {
            if (settings.getUrl() != null) {
                applyUrl(parse(settings.getUrl()), binder);
            }
            uris = fromProperties();
            isCluster = settings.getCluster() != null;
            bundle = namedBundle(bundles, environment);
        }
    }

    private List<RedisURI> fromProperties() {
        var sentinel = settings.getSentinel();
        var cluster = settings.getCluster();
        var listed = settings.getMasterreplica();
        require(
                Stream.of(sentinel, cluster, listed).filter(Objects::nonNull).count() <= 1,
                "*",
                "has more than one of sentinel, cluster and masterreplica",
                "Keep one.");
        int database = settings.getDatabase();
        require(
                database == 0 || (database > 0 && cluster == null),
                "database",
                "is not one that this Redis can have",
                "They count from 0, and a Cluster has no other. There, keep fleets apart by tokengate.revocation.key-prefix.");
        if (sentinel != null) {
            String master = requireNonNullElse(sentinel.getMaster(), "").strip();
            require(!master.isEmpty(), "sentinel.master", "is not set", "Give Sentinel's name for the primary.");
            List<Node> nodes = nodes("sentinel.nodes", sentinel.getNodes());
            return viaSentinels(nodes, sentinel.getUsername(), sentinel.getPassword(), master, database);
        }
        if (cluster != null) {
            return direct(nodes("cluster.nodes", cluster.getNodes()), 0);
        }
        if (listed != null) {
            return direct(nodes("masterreplica.nodes", listed.getNodes()), database);
        }
        return direct(List.of(node("host", settings.getHost().strip() + ":" + settings.getPort())), database);
    }

    /** The bean gives the servers, the credentials and TLS. Timeouts and the client's name stay with the properties. */
    private List<RedisURI> fromBean(DataRedisConnectionDetails details) {
        settings.setUsername(details.getUsername());
        settings.setPassword(details.getPassword());
        settings.getSsl().setEnabled(details.getSslBundle() != null);
        var via = details.getSentinel();
        if (via != null) {
            return viaSentinels(
                    via.getNodes(), via.getUsername(), via.getPassword(), via.getMaster(), via.getDatabase());
        }
        if (details.getCluster() != null) {
            return direct(details.getCluster().getNodes(), 0);
        }
        var listed = details.getMasterReplica();
        if (listed != null) {
            return direct(listed.getNodes(), listed.getDatabase());
        }
        var server = requireNonNull(details.getStandalone(), "The connection details of Redis name no server.");
        return direct(List.of(new Node(server.getHost(), server.getPort())), server.getDatabase());
    }

    /**
     * Spring lets the URL override the single settings, so an existing list is where the URL leads. A setting that
     * differs fails startup, since following it would open an empty list.
     */
    private void applyUrl(URI url, Binder binder) {
        String login = requireNonNullElse(url.getUserInfo(), "");
        int colon = login.indexOf(':');
        Map<String, Object> parts = Map.of(
                "host", url.getHost(),
                "port", url.getPort() < 0 ? RedisURI.DEFAULT_REDIS_PORT : url.getPort(),
                "database", Integer.parseInt("0" + url.getPath().replace("/", "")),
                "username", login.substring(0, Math.max(0, colon)),
                "password", login.substring(colon + 1));
        BeanWrapper properties = new BeanWrapperImpl(settings);
        parts.forEach((key, part) -> {
            String single =
                    Objects.toString(properties.getPropertyValue(key), "").strip();
            require(
                    single.equals(part.toString().strip())
                            || !binder.bind(PREFIX + key, String.class).isBound(),
                    key,
                    "differs from spring.data.redis.url, which would override it",
                    "Remove it to go on with the list that the URL leads to, or put it into the URL.");
            properties.setPropertyValue(key, part);
        });
        settings.getSsl()
                .setEnabled(
                        url.getScheme().equals("rediss") || settings.getSsl().isEnabled());
    }

    private static URI parse(String text) {
        try {
            URI url = new URI(text.strip());
            if (url.getHost() != null && url.toString().matches("rediss?://[^/?#]+(/|/\\d{1,9}/?)?")) {
                return url;
            }
        } catch (URISyntaxException e) {
            // Its message has the password.
        }
        throw new SettingsException(
                PREFIX + "url",
                "is not a Redis URL",
                "Write redis://user:password@host:port/database, or rediss:// for TLS, with no query."
                        + " Percent-encode signs such as @ / # and % in the password.");
    }

    private List<RedisURI> direct(List<Node> nodes, int database) {
        return nodes.stream()
                .map(node -> RedisURI.Builder.redis(node.host(), node.port()).withDatabase(database))
                .map(uri -> build(uri, settings.getUsername(), settings.getPassword()))
                .toList();
    }

    /** A URI for each Sentinel. Given several, Lettuce stops at the first that answers, even if it knows no primary. */
    private List<RedisURI> viaSentinels(
            List<Node> nodes, @Nullable String user, @Nullable String password, String master, int database) {
        return nodes.stream()
                .map(node -> build(RedisURI.Builder.redis(node.host(), node.port()), user, password))
                .map(sentinel -> RedisURI.builder().withSentinelMasterId(master).withSentinel(sentinel))
                .map(uri -> build(uri.withDatabase(database), settings.getUsername(), settings.getPassword()))
                .toList();
    }

    private RedisURI build(RedisURI.Builder uri, @Nullable String user, @Nullable String password) {
        // A secret that was kept in a file often ends in a line break.
        String secret = requireNonNullElse(password, "").replaceFirst("[\r\n]+\\z", "");
        if (StringUtils.hasText(user)) {
            uri.withAuthentication(user.strip(), secret);
        } else if (!secret.isEmpty()) {
            uri.withPassword(secret.toCharArray());
        }
        if (StringUtils.hasText(settings.getClientName())) {
            uri.withClientName(settings.getClientName());
        }
        return uri.withSsl(settings.getSsl().isEnabled())
                .withVerifyPeer(settings.getSsl().isVerifyHostname() ? SslVerifyMode.FULL : SslVerifyMode.CA)
                .withTimeout(timeout)
                .build();
    }

    private static List<Node> nodes(String key, @Nullable List<String> nodes) {
        require(nodes != null && !nodes.isEmpty(), key, "is empty", "List at least one host:port.");
        return nodes.stream().map(text -> node(key, text)).toList();
    }

    private static Node node(String key, String text) {
        Matcher parts = NODE.matcher(text.strip());
        int port = parts.matches() ? Integer.parseInt(parts.group(2)) : 0;
        require(port > 0 && port <= 65_535, key, "is not a host and a port", "A URL belongs in " + PREFIX + "url.");
        return new Node(parts.group(1), port);
    }

    /** Lettuce's own default is a minute, far longer than a request or Okta's hook can wait. */
    private static Duration limit(String key, @Nullable Duration value) {
        Duration limit = requireNonNullElse(value, Duration.ofSeconds(1));
        require(limit.toMillis() > 0, key, "would let a request wait for ever", "Give a duration such as 1s.");
        return limit;
    }

    private @Nullable SslBundle namedBundle(@Nullable SslBundles bundles, Environment environment) {
        String name = settings.getSsl().getBundle();
        if (!settings.getSsl().isEnabled() || !StringUtils.hasText(name)) {
            return null;
        }
        return bundles != null && bundles.getBundleNames().contains(name)
                ? bundles.getBundle(name)
                : NamedBundle.load(PREFIX + "ssl.bundle", name, environment);
    }

    @Contract("false, _, _, _ -> fail")
    private static void require(boolean valid, String key, String problem, String fix) {
        SettingsException.require(valid, PREFIX + key, problem, fix);
    }
}
