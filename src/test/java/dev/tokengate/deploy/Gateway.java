package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.Http;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.Program;
import dev.tokengate.testing.SelfSigned;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A real gateway on loopback, with a sample from deploy/ in which only the addresses are changed. It has a second port
 * with TLS, which asks for a client certificate and takes any.
 */
public final class Gateway implements AutoCloseable {
    static final String METADATA = "/.well-known/oauth-protected-resource";

    private static final SelfSigned SERVER = SelfSigned.create();

    /** What a site's http block may hold already. The sample has to be safe in spite of it. */
    private static final String RISKY_HTTP_BLOCK = """
            proxy_cache_path cache keys_zone=everything:1m;
            proxy_cache everything;
            proxy_cache_valid 200 1m;
            proxy_ignore_headers Cache-Control Vary;
            proxy_intercept_errors on;
            grpc_intercept_errors on;
            underscores_in_headers on;
            satisfy any;
            allow all;
            """;

    public enum Kind {
        NGINX,
        CADDY,
        DEBIAN_CADDY,
        TRAEFIK,
        INGRESS_NGINX_STAND_IN,
        GATEWAY_FABRIC_STAND_IN,
        /** Set up as behind a load balancer: it believes the forwarded headers of whoever calls it. */
        TRUSTING_CADDY,
        TRUSTING_TRAEFIK
    }

    private final Kind kind;
    private final Path folder;
    private final int port;
    private final int tlsPort = Ports.free();
    private final int grpcPort = Ports.free();
    private final int grpcBackendPort = Ports.free();
    private final Program program;

    public Gateway(Kind kind, Path parent, int port, String tokengate, String backend) throws IOException {
        this.kind = kind;
        this.port = port;
        this.folder = Files.createDirectories(parent.resolve(kind + "-" + port));
        Files.writeString(folder.resolve("server.pem"), SERVER.pem());
        Files.writeString(folder.resolve("server.key"), SERVER.keyPem());
        UnaryOperator<String> addressed = sample -> replace(
                replace(sample, "tokengate:8080", URI.create(tokengate).getAuthority()),
                "backend:8080",
                URI.create(backend).getAuthority());
        this.program = Program.start(
                switch (kind) {
                    case NGINX -> nginx(withGrpc(addressed.apply(Samples.text("nginx/tokengate.conf"))));
                    case CADDY, DEBIAN_CADDY, TRUSTING_CADDY -> caddy(addressed.apply(Samples.text("caddy/Caddyfile")));
                    case TRAEFIK, TRUSTING_TRAEFIK -> traefik(addressed.apply(Samples.text("traefik/dynamic.yml")));
                    case INGRESS_NGINX_STAND_IN -> nginx(addressed.apply(ControllerStandIns.ingressNginx()));
                    case GATEWAY_FABRIC_STAND_IN -> nginx(addressed.apply(ControllerStandIns.nginxGatewayFabric()));
                });
        program.awaitReply(url() + METADATA);
    }

    private ProcessBuilder caddy(String sample) throws IOException {
        String trust = kind == Kind.TRUSTING_CADDY ? "trusted_proxies static 127.0.0.1/32" : "";
        Files.writeString(folder.resolve("Caddyfile"), """
                {
                admin off
                auto_https off
                servers {
                # A client sends no server name to an IP address.
                strict_sni_host insecure_off
                %s
                }
                }
                %s
                http://:%d {
                bind 127.0.0.1
                import sample
                }
                https://:%d {
                bind 127.0.0.1
                tls server.pem server.key {
                client_auth {
                mode request
                }
                }
                import sample
                }
                """.formatted(
                        trust, replace(sample, "\n:8080 {", "\n(sample) {"), port, tlsPort));
        ProcessBuilder command = Tools.command(
                folder, kind == Kind.DEBIAN_CADDY ? "/usr/bin/caddy" : "caddy", "run", "--config", "Caddyfile");
        // Lets HTTP/2 open a WebSocket with CONNECT, as HTTP/3 always may.
        command.environment().put("GODEBUG", "http2xconnect=1");
        return command;
    }

    private ProcessBuilder traefik(String sample) throws IOException {
        boolean trusting = kind == Kind.TRUSTING_TRAEFIK;
        String trust = trusting ? "\n    forwardedHeaders: {trustedIPs: [127.0.0.1/32]}" : "";
        Files.writeString(
                folder.resolve("dynamic.yml"),
                (trusting ? replace(sample, "trustForwardHeader: false", "trustForwardHeader: true") : sample) + """
                tls:
                  stores: {default: {defaultCertificate: {certFile: server.pem, keyFile: server.key}}}
                  options: {default: {clientAuth: {clientAuthType: RequestClientCert}}}
                """);
        String listening = replace(
                Samples.text("traefik/traefik.yml"),
                "\":8080\"",
                host() + trust + "\n  secure:\n    http: {tls: {options: default}}\n    address: 127.0.0.1:" + tlsPort
                        + trust);
        Files.writeString(
                folder.resolve("traefik.yml"),
                "global: {checkNewVersion: false, sendAnonymousUsage: false}\n"
                        + replace(listening, "/etc/traefik", folder.toString()));
        return Tools.command(folder, "traefik", "--configFile=traefik.yml");
    }

    private String withGrpc(String sample) {
        return RISKY_HTTP_BLOCK
                + replace(
                        replace(sample, "listen 8081", "listen 127.0.0.1:" + grpcPort),
                        "backend:50051",
                        "127.0.0.1:" + grpcBackendPort);
    }

    private ProcessBuilder nginx(String http) throws IOException {
        String listen = "listen " + host() + "; listen 127.0.0.1:" + tlsPort + " ssl";
        Files.writeString(folder.resolve("nginx.conf"), """
                daemon off;
                master_process off;
                pid nginx.pid;
                events {}
                http {
                  access_log off;
                  types { text/html html; }
                  client_body_temp_path body;
                  proxy_temp_path proxy;
                  fastcgi_temp_path fastcgi;
                  scgi_temp_path scgi;
                  uwsgi_temp_path uwsgi;
                  ssl_certificate server.pem;
                  ssl_certificate_key server.key;
                  ssl_verify_client optional_no_ca;
                %s
                }
                """.formatted(replace(http, "listen 8080", listen)));
        return Tools.command(folder, "nginx", "-e", "stderr", "-p", folder + "/", "-c", "nginx.conf");
    }

    /** A sample that has changed must not leave a gateway listening, or calling, anywhere but on loopback. */
    private static String replace(String sample, String old, String replacement) {
        assertThat(sample).contains(old);
        return sample.replace(old, replacement);
    }

    Kind kind() {
        return kind;
    }

    int port() {
        return port;
    }

    String host() {
        return "127.0.0.1:" + port;
    }

    String url() {
        return "http://" + host();
    }

    String tlsUrl() {
        return "https://127.0.0.1:" + tlsPort;
    }

    /** @param client null to present no certificate */
    public Http https(SelfSigned client) {
        return new Http(tlsUrl(), SERVER.calledBy(client));
    }

    Path certificateFile() {
        return folder.resolve("server.pem");
    }

    String grpcHost() {
        return "127.0.0.1:" + grpcPort;
    }

    /** Where the nginx sample expects the gRPC backend. */
    int grpcBackendPort() {
        return grpcBackendPort;
    }

    boolean real() {
        return kind != Kind.INGRESS_NGINX_STAND_IN && kind != Kind.GATEWAY_FABRIC_STAND_IN;
    }

    boolean tellsScheme() {
        return kind != Kind.GATEWAY_FABRIC_STAND_IN;
    }

    Http http() {
        return new Http(url());
    }

    /** Sends the target and the header lines exactly as given. */
    Http.Reply raw(String method, String target, String... headerLines) {
        String headers = Stream.of(headerLines).map(line -> line + "\r\n").collect(Collectors.joining());
        return http().raw(method + " " + target + " HTTP/1.1\r\nHost: " + host() + "\r\n" + headers + "\r\n");
    }

    @Override
    public void close() {
        program.close();
    }

    @Override
    public String toString() {
        return kind.name();
    }
}
