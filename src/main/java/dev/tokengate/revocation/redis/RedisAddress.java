package dev.tokengate.revocation.redis;

import static dev.tokengate.settings.SettingsException.require;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.settings.NamedBundle;
import dev.tokengate.settings.SettingsException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SslVerifyMode;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails;
import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails.Node;
import org.springframework.boot.data.redis.autoconfigure.DataRedisProperties;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.core.env.Environment;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

/**
 * Where Redis is, as {@code spring.data.redis.*} or an application's connection details say.
 *
 * @param uris the seed nodes of a Cluster; otherwise alternatives, of which any one may lead to the primary
 */
record RedisAddress(
        List<RedisURI> uris, boolean isCluster, @Nullable SslBundle bundle, Duration timeout, Duration connectTimeout) {
    private static final String SECTION = "spring.data.redis";

    /** Lettuce's own default is a minute, far longer than a request or Okta's hook can wait. */
    private static final Duration TIMEOUT = Duration.ofSeconds(1);

    private static final Pattern HOST = Pattern.compile("\\[?([\\w.:%-]+)]?");

    /**
     * @param details an application's bean, such as that of a service connection
     * @param bundles null outside a Spring context
     */
    static RedisAddress of(
            Environment environment, @Nullable DataRedisConnectionDetails details, @Nullable SslBundles bundles) {
        Binder binder = Binder.get(environment);
        DataRedisProperties settings;
        try {
            settings = binder.bindOrCreate(SECTION, DataRedisProperties.class);
        } catch (BindException e) {
            throw new SettingsException(e.getName().toString(), "has a value of the wrong type", "Correct it.");
        }
        // Spring Boot's own bean only repeats the properties, and silently drops some of them.
        if (details != null
                && !details.getClass().getPackageName().equals(DataRedisProperties.class.getPackageName())) {
            return of(
                    fromBean(details, settings),
                    details.getSentinel() == null && details.getCluster() != null,
                    details.getSslBundle(),
                    settings);
        }
        String url = settings.getUrl();
        if (url != null) {
            RedisUrl.applyTo(
                    settings,
                    url,
                    key -> binder.bind(SECTION + "." + key, String.class).isBound());
        }
        String name = settings.getSsl().getBundle();
        SslBundle bundle =
                settings.getSsl().isEnabled() && StringUtils.hasText(name) ? bundle(name, bundles, environment) : null;
        return of(fromProperties(settings), settings.getCluster() != null, bundle, settings);
    }

    private static RedisAddress of(
            List<RedisURI> uris, boolean isCluster, @Nullable SslBundle bundle, DataRedisProperties settings) {
        return new RedisAddress(
                uris,
                isCluster,
                bundle,
                limit("timeout", settings.getTimeout()),
                limit("connect-timeout", settings.getConnectTimeout()));
    }

    private static List<RedisURI> fromProperties(DataRedisProperties settings) {
        var sentinel = settings.getSentinel();
        var cluster = settings.getCluster();
        var listed = settings.getMasterreplica();
        require(
                Stream.of(sentinel, cluster, listed).filter(Objects::nonNull).count() <= 1,
                SECTION,
                "has more than one of sentinel, cluster and masterreplica",
                "Keep one.");
        int database = settings.getDatabase();
        if (database < 0 || (cluster != null && database != 0)) {
            throw refused(
                    "database",
                    "is not one that this Redis can have",
                    "They count from 0, and a Cluster has no other. There, keep fleets apart by tokengate.revocation.key-prefix.");
        }
        if (sentinel != null) {
            String master = sentinel.getMaster();
            if (!StringUtils.hasText(master)) {
                throw refused(
                        "sentinel.master", "is not set", "Give the name under which Sentinel watches the primary.");
            }
            List<Node> nodes = nodes("sentinel.nodes", sentinel.getNodes());
            return viaSentinels(
                    master.strip(),
                    uris(nodes, 0, sentinel.getUsername(), sentinel.getPassword(), settings),
                    database,
                    settings);
        }
        if (cluster != null) {
            return direct(nodes("cluster.nodes", cluster.getNodes()), 0, settings);
        }
        if (listed != null) {
            return direct(nodes("masterreplica.nodes", listed.getNodes()), database, settings);
        }
        return direct(List.of(node("host", settings.getHost(), settings.getPort())), database, settings);
    }

    /** The bean gives the servers, the credentials and TLS. Timeouts and the client's name stay with the properties. */
    private static List<RedisURI> fromBean(DataRedisConnectionDetails details, DataRedisProperties settings) {
        settings.setUsername(details.getUsername());
        settings.setPassword(details.getPassword());
        settings.getSsl().setEnabled(details.getSslBundle() != null);
        var sentinel = details.getSentinel();
        var cluster = details.getCluster();
        var listed = details.getMasterReplica();
        if (sentinel != null) {
            var sentinels = uris(sentinel.getNodes(), 0, sentinel.getUsername(), sentinel.getPassword(), settings);
            return viaSentinels(sentinel.getMaster(), sentinels, sentinel.getDatabase(), settings);
        }
        if (cluster != null) {
            return direct(cluster.getNodes(), 0, settings);
        }
        if (listed != null) {
            return direct(listed.getNodes(), listed.getDatabase(), settings);
        }
        var server = requireNonNull(details.getStandalone(), "The connection details of Redis name no server.");
        return direct(List.of(new Node(server.getHost(), server.getPort())), server.getDatabase(), settings);
    }

    private static List<RedisURI> direct(List<Node> nodes, int database, DataRedisProperties settings) {
        return uris(nodes, database, settings.getUsername(), settings.getPassword(), settings);
    }

    /** A URI for each Sentinel. Given several, Lettuce stops at the first that answers, even if it knows no primary. */
    private static List<RedisURI> viaSentinels(
            String master, List<RedisURI> sentinels, int database, DataRedisProperties settings) {
        return sentinels.stream()
                .map(sentinel -> RedisURI.builder()
                        .withSentinelMasterId(master)
                        .withSentinel(sentinel)
                        .withDatabase(database))
                .map(uri -> build(uri, settings.getUsername(), settings.getPassword(), settings))
                .toList();
    }

    private static List<RedisURI> uris(
            List<Node> nodes,
            int database,
            @Nullable String user,
            @Nullable String password,
            DataRedisProperties settings) {
        Assert.notEmpty(nodes, "The connection details of Redis name no server.");
        return nodes.stream()
                .map(node -> RedisURI.Builder.redis(node.host(), node.port()).withDatabase(database))
                .map(uri -> build(uri, user, password, settings))
                .toList();
    }

    private static RedisURI build(
            RedisURI.Builder uri, @Nullable String user, @Nullable String password, DataRedisProperties settings) {
        // A secret that was kept in a file often ends in a line break.
        char[] secret =
                requireNonNullElse(password, "").replaceFirst("[\r\n]+\\z", "").toCharArray();
        if (StringUtils.hasText(user)) {
            uri.withAuthentication(user.strip(), secret);
        } else if (secret.length > 0) {
            uri.withPassword(secret);
        }
        String name = settings.getClientName();
        if (StringUtils.hasText(name)) {
            uri.withClientName(name);
        }
        return uri.withSsl(settings.getSsl().isEnabled())
                .withVerifyPeer(settings.getSsl().isVerifyHostname() ? SslVerifyMode.FULL : SslVerifyMode.CA)
                .withTimeout(limit("timeout", settings.getTimeout()))
                .build();
    }

    private static List<Node> nodes(String key, @Nullable List<String> nodes) {
        if (nodes == null || nodes.isEmpty()) {
            throw refused(key, "is empty", "List at least one host:port.");
        }
        return nodes.stream()
                .map(text -> Pattern.compile("(.*):(\\d{1,5})").matcher(text.strip()))
                .map(parts -> parts.matches()
                        ? node(key, parts.group(1), Integer.parseInt(parts.group(2)))
                        : node(key, "", 0))
                .toList();
    }

    private static Node node(String key, String host, int port) {
        Matcher name = HOST.matcher(host.strip());
        if (!name.matches() || port < 1 || port > 65_535) {
            // Not quoted: it may be a URL with a password.
            throw refused(key, "does not give a host and a port", "A URL belongs in " + SECTION + ".url.");
        }
        return new Node(name.group(1), port);
    }

    private static Duration limit(String key, @Nullable Duration value) {
        if (value != null && value.toMillis() < 1) {
            throw refused(key, "would let a request wait for ever", "Give a duration such as 1s.");
        }
        return requireNonNullElse(value, TIMEOUT);
    }

    private static SslBundle bundle(String name, @Nullable SslBundles bundles, Environment environment) {
        return bundles != null && bundles.getBundleNames().contains(name)
                ? bundles.getBundle(name)
                : NamedBundle.load(SECTION + ".ssl.bundle", name, environment);
    }

    static SettingsException refused(String key, String problem, String fix) {
        return new SettingsException(SECTION + "." + key, problem, fix);
    }
}
