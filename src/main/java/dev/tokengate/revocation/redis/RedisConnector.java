package dev.tokengate.revocation.redis;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.MaintNotificationsConfig;
import io.lettuce.core.RedisClient;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.SslOptions;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.resource.ClientResources;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.util.Assert;

/** Opens connections, on a client that nothing else in the application shares. For one thread at a time. */
final class RedisConnector implements AutoCloseable {
    private static final int THREADS = 2;

    private final RedisAddress address;
    private final String prefix;
    private final ClientResources resources;
    private final AbstractRedisClient client;
    private int current;

    RedisConnector(RedisAddress address, String prefix) {
        Assert.notEmpty(address.uris, "The connection details of Redis name no server.");
        this.address = address;
        this.prefix = prefix;
        // The store reconnects by itself. Lettuce would queue commands meanwhile, and send some of them twice.
        ClientOptions options = ClientOptions.builder()
                .autoReconnect(false)
                .maintNotificationsConfig(MaintNotificationsConfig.disabled())
                .socketOptions(SocketOptions.builder()
                        .connectTimeout(address.connectTimeout)
                        .build())
                .sslOptions(tls(address.bundle))
                .build();
        resources = ClientResources.builder()
                .ioThreadPoolSize(THREADS)
                .computationThreadPoolSize(THREADS)
                .build();
        if (address.isCluster) {
            RedisClusterClient cluster = RedisClusterClient.create(resources, address.uris);
            // Lettuce connects to a node on the first command for it, so that command has to be queued.
            cluster.setOptions(ClusterClientOptions.builder(options)
                    .disconnectedBehavior(ClientOptions.DisconnectedBehavior.ACCEPT_COMMANDS)
                    .build());
            client = cluster;
        } else {
            RedisClient single = RedisClient.create(resources);
            single.setOptions(options);
            client = single;
        }
    }

    Duration timeout() {
        return address.timeout;
    }

    /** Resolves the name, or asks Sentinel or the Cluster, anew. Of several servers it takes the first that connects. */
    DenylistCommands connect() {
        if (client instanceof RedisClusterClient cluster) {
            cluster.refreshPartitions();
            var connection = cluster.connect();
            return new DenylistCommands(connection, connection.sync(), prefix);
        }
        for (int left = address.uris.size() - 1; ; left--) {
            try {
                var connection = ((RedisClient) client).connect(address.uris.get(current));
                return new DenylistCommands(connection, connection.sync(), prefix);
            } catch (RuntimeException e) {
                if (left == 0) {
                    // The caller skips this one, so the next round has the same order and the log one message.
                    throw e;
                }
                skipServer();
            }
        }
    }

    /** After a failure: another of the listed servers or Sentinels may lead to the primary. */
    void skipServer() {
        current = (current + 1) % address.uris.size();
    }

    /** Closes it once the commands in flight have finished or timed out. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing could be done about a connection that does not close.
    void closeLater(DenylistCommands old) {
        resources
                .timer()
                .newTimeout(due -> old.connection().closeAsync(), timeout().toMillis(), TimeUnit.MILLISECONDS);
    }

    @Override
    public void close() {
        client.shutdown(Duration.ZERO, Duration.ofSeconds(2));
        resources.shutdown(0, 2, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS);
    }

    private static SslOptions tls(@Nullable SslBundle bundle) {
        SslOptions.Builder tls = SslOptions.builder();
        if (bundle != null) {
            tls.keyManager(bundle.getManagers().getKeyManagerFactory());
            tls.trustManager(bundle.getManagers().getTrustManagerFactory());
            Optional.ofNullable(bundle.getOptions().getCiphers()).ifPresent(tls::cipherSuites);
            Optional.ofNullable(bundle.getOptions().getEnabledProtocols()).ifPresent(tls::protocols);
        }
        return tls.build();
    }
}
