package dev.tokengate.revocation.redis;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.MaintNotificationsConfig;
import io.lettuce.core.RedisClient;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.SslOptions;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.api.sync.RedisClusterCommands;
import io.lettuce.core.resource.ClientResources;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;

/** Opens connections, on a client that nothing else in the application shares. For one thread at a time. */
final class RedisDialer implements AutoCloseable {
    record Line(StatefulConnection<String, String> connection, RedisClusterCommands<String, String> commands) {}

    private static final int THREADS = 2;

    private final RedisAddress address;
    private final ClientResources resources;
    private final AbstractRedisClient client;
    private int server;

    RedisDialer(RedisAddress address) {
        this.address = address;
        // The store reconnects by itself. Lettuce would queue commands meanwhile, and send some of them twice.
        ClientOptions options = ClientOptions.builder()
                .autoReconnect(false)
                .maintNotificationsConfig(MaintNotificationsConfig.disabled())
                .socketOptions(SocketOptions.builder()
                        .connectTimeout(address.connectTimeout())
                        .build())
                .sslOptions(tls(address.bundle()))
                .build();
        resources = ClientResources.builder()
                .ioThreadPoolSize(THREADS)
                .computationThreadPoolSize(THREADS)
                .build();
        if (address.isCluster()) {
            RedisClusterClient cluster = RedisClusterClient.create(resources, address.uris());
            // A node is dialled when the first command for it comes, and that command has to wait.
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
        return address.timeout();
    }

    /** Looks up the name, or asks Sentinel or the Cluster, anew. */
    Line open() {
        if (client instanceof RedisClusterClient cluster) {
            cluster.refreshPartitions();
            var connection = cluster.connect();
            return new Line(connection, connection.sync());
        }
        var connection = ((RedisClient) client).connect(address.uris().get(server));
        return new Line(connection, connection.sync());
    }

    /** Where the settings list several servers, the next one may be the primary. */
    void moveOn() {
        server = (server + 1) % address.uris().size();
    }

    /** Once the commands that are under way have had their time. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing could be done about a connection that does not close.
    void retire(Line line) {
        resources
                .timer()
                .newTimeout(due -> line.connection().closeAsync(), timeout().toMillis(), TimeUnit.MILLISECONDS);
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
