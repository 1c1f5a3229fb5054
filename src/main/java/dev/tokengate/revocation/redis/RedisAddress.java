package dev.tokengate.revocation.redis;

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
import org.springframework.util.StringUtils;

/**
 * Where Redis is, as {@code spring.data.redis.*} or an application's connection details say.
 *
 * @param uris the first nodes to ask of a Cluster; otherwise the servers of which one is the primary
 */
record RedisAddress(
        List<RedisURI> uris, boolean isCluster, @Nullable SslBundle bundle, Duration timeout, Duration connectTimeout) {
    private static final String SECTION = "spring.data.redis";

    /** Lettuce's own default is a minute, far longer than a request or Okta's hook can wait. */
    private static final Duration TIMEOUT = Duration.ofSeconds(1);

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
        // Spring Boot's own bean only repeats the properties, and drops some of them without a word.
        if (details != null
                && !details.getClass().getPackageName().equals(DataRedisProperties.class.getPackageName())) {
            copy(details, settings);
            return of(settings, details.getSslBundle());
        }
        String url = settings.getUrl();
        if (url != null) {
            RedisUrl.parse(url)
                    .copyTo(
                            settings,
                            key -> binder.bind(SECTION + "." + key, String.class)
                                    .isBound());
        }
        String bundle = settings.getSsl().getBundle();
        return of(
                settings,
                settings.getSsl().isEnabled() && StringUtils.hasText(bundle)
                        ? bundle(bundle, bundles, environment)
                        : null);
    }

    private static RedisAddress of(DataRedisProperties settings, @Nullable SslBundle bundle) {
        DataRedisProperties.Sentinel sentinel = settings.getSentinel();
        DataRedisProperties.Cluster cluster = settings.getCluster();
        DataRedisProperties.Masterreplica listed = settings.getMasterreplica();
        if (Stream.of(sentinel, cluster, listed).filter(Objects::nonNull).count() > 1) {
            throw new SettingsException(
                    SECTION, "has more than one of sentinel, cluster and masterreplica", "Keep one.");
        }
        if (settings.getDatabase() < 0 || (cluster != null && settings.getDatabase() != 0)) {
            throw refused(
                    "database",
                    "is not one that this Redis can have",
                    "They count from 0, and a Cluster has no other. There, keep fleets apart by tokengate.revocation.key-prefix.");
        }
        Stream<RedisURI.Builder> servers;
        if (sentinel != null) {
            servers = Stream.of(through(sentinel, settings));
        } else if (cluster != null) {
            servers = nodes("cluster.nodes", cluster.getNodes());
        } else if (listed != null) {
            servers = nodes("masterreplica.nodes", listed.getNodes());
        } else {
            servers = nodes("host", List.of(settings.getHost().strip() + ":" + settings.getPort()));
        }
        List<RedisURI> uris = servers.map(server -> finish(
                        server.withDatabase(settings.getDatabase()),
                        settings.getUsername(),
                        settings.getPassword(),
                        settings))
                .toList();
        return new RedisAddress(
                uris,
                cluster != null,
                bundle,
                limit("timeout", settings.getTimeout()),
                limit("connect-timeout", settings.getConnectTimeout()));
    }

    private static RedisURI.Builder through(DataRedisProperties.Sentinel sentinel, DataRedisProperties settings) {
        String master = sentinel.getMaster();
        if (!StringUtils.hasText(master)) {
            throw refused("sentinel.master", "is not set", "Give the name under which Sentinel watches the primary.");
        }
        RedisURI.Builder uri = RedisURI.builder().withSentinelMasterId(master.strip());
        nodes("sentinel.nodes", sentinel.getNodes())
                .forEach(node ->
                        uri.withSentinel(finish(node, sentinel.getUsername(), sentinel.getPassword(), settings)));
        return uri;
    }

    private static Stream<RedisURI.Builder> nodes(String key, @Nullable List<String> nodes) {
        if (nodes == null || nodes.isEmpty()) {
            throw refused(key, "is empty", "List at least one host:port.");
        }
        return nodes.stream().map(text -> {
            Matcher node = Pattern.compile("\\[?([\\w.:%-]+)]?:(\\d{1,5})").matcher(text.strip());
            int port = node.matches() ? Integer.parseInt(node.group(2)) : 0;
            if (port < 1 || port > 65_535) {
                // Not quoted: it may be a URL with a password.
                throw refused(key, "does not give a host and a port", "A URL belongs in " + SECTION + ".url.");
            }
            return RedisURI.Builder.redis(node.group(1), port);
        });
    }

    private static RedisURI finish(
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

    private static void copy(DataRedisConnectionDetails details, DataRedisProperties settings) {
        settings.setUsername(details.getUsername());
        settings.setPassword(details.getPassword());
        settings.getSsl().setEnabled(details.getSslBundle() != null);
        settings.setSentinel(null);
        settings.setCluster(null);
        settings.setMasterreplica(null);
        var sentinel = details.getSentinel();
        var cluster = details.getCluster();
        var listed = details.getMasterReplica();
        if (sentinel != null) {
            var copy = new DataRedisProperties.Sentinel();
            copy.setMaster(sentinel.getMaster());
            copy.setNodes(texts(sentinel.getNodes()));
            copy.setUsername(sentinel.getUsername());
            copy.setPassword(sentinel.getPassword());
            settings.setSentinel(copy);
            settings.setDatabase(sentinel.getDatabase());
        } else if (cluster != null) {
            var copy = new DataRedisProperties.Cluster();
            copy.setNodes(texts(cluster.getNodes()));
            settings.setCluster(copy);
            settings.setDatabase(0);
        } else if (listed != null) {
            var copy = new DataRedisProperties.Masterreplica();
            copy.setNodes(texts(listed.getNodes()));
            settings.setMasterreplica(copy);
            settings.setDatabase(listed.getDatabase());
        } else {
            var server = requireNonNull(details.getStandalone(), "The connection details of Redis name no server.");
            settings.setHost(server.getHost());
            settings.setPort(server.getPort());
            settings.setDatabase(server.getDatabase());
        }
    }

    private static List<String> texts(List<Node> nodes) {
        return nodes.stream().map(node -> node.host() + ":" + node.port()).toList();
    }

    static SettingsException refused(String key, String problem, String cure) {
        return new SettingsException(SECTION + "." + key, problem, cure);
    }
}
