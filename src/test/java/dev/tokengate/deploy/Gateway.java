package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.Http;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.Program;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A real gateway on loopback, with a sample from deploy/ in which only the addresses are changed. */
record Gateway(Kind kind, int port, Program program) implements AutoCloseable {
    static final String METADATA = "/.well-known/oauth-protected-resource";
    static final List<Kind> REAL = List.of(Kind.NGINX, Kind.CADDY, Kind.TRAEFIK);

    /** What a site's http block may hold already. The sample has to be safe in spite of it. */
    private static final String RISKY_HTTP_BLOCK = """
            proxy_cache_path cache keys_zone=everything:1m;
            proxy_cache everything;
            proxy_cache_valid 200 1m;
            proxy_ignore_headers Cache-Control Vary;
            proxy_intercept_errors on;
            underscores_in_headers on;
            satisfy any;
            allow all;
            """;

    enum Kind {
        NGINX,
        CADDY,
        TRAEFIK,
        INGRESS_NGINX_STAND_IN,
        GATEWAY_FABRIC_STAND_IN
    }

    static Gateway start(Kind kind, Path parent, String tokengate, String backend) throws IOException {
        return start(kind, parent, Ports.free(), tokengate, backend);
    }

    static Gateway start(Kind kind, Path parent, int port, String tokengate, String backend) throws IOException {
        Path folder = Files.createDirectories(parent.resolve(kind + "-" + port));
        UnaryOperator<String> addressed = sample -> replace(
                replace(sample, "tokengate:8080", URI.create(tokengate).getAuthority()),
                "backend:8080",
                URI.create(backend).getAuthority());
        ProcessBuilder command = switch (kind) {
            case NGINX -> nginx(folder, port, RISKY_HTTP_BLOCK + addressed.apply(Samples.text("nginx/tokengate.conf")));
            case CADDY -> caddy(folder, port, addressed.apply(Samples.text("caddy/Caddyfile")));
            case TRAEFIK -> traefik(folder, port, addressed.apply(Samples.text("traefik/dynamic.yml")));
            case INGRESS_NGINX_STAND_IN -> nginx(folder, port, addressed.apply(ControllerStandIns.ingressNginx()));
            case GATEWAY_FABRIC_STAND_IN ->
                nginx(folder, port, addressed.apply(ControllerStandIns.nginxGatewayFabric()));
        };
        return new Gateway(kind, port, Program.start(command).awaitReply("http://127.0.0.1:" + port + METADATA));
    }

    private static ProcessBuilder caddy(Path folder, int port, String sample) throws IOException {
        String site = replace(sample, "\n:8080 {", "\n:" + port + " {\n\tbind 127.0.0.1");
        Files.writeString(folder.resolve("Caddyfile"), "{\n\tadmin off\n}\n" + site);
        return Tools.command(folder, "caddy", "run", "--config", "Caddyfile");
    }

    private static ProcessBuilder traefik(Path folder, int port, String dynamic) throws IOException {
        Files.writeString(folder.resolve("dynamic.yml"), dynamic);
        String listening = replace(Samples.text("traefik/traefik.yml"), "\":8080\"", "127.0.0.1:" + port);
        Files.writeString(
                folder.resolve("traefik.yml"),
                "global: {checkNewVersion: false, sendAnonymousUsage: false}\n"
                        + replace(listening, "/etc/traefik", folder.toString()));
        return Tools.command(folder, "traefik", "--configFile=traefik.yml");
    }

    private static ProcessBuilder nginx(Path folder, int port, String http) throws IOException {
        Files.writeString(
                folder.resolve("nginx.conf"), """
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
                %s
                }
                """.formatted(replace(http, "listen 8080", "listen 127.0.0.1:" + port)));
        return Tools.command(folder, "nginx", "-e", "stderr", "-p", folder + "/", "-c", "nginx.conf");
    }

    /** A sample that has changed must not leave a gateway listening, or calling, anywhere but on loopback. */
    private static String replace(String sample, String old, String replacement) {
        assertThat(sample).contains(old);
        return sample.replace(old, replacement);
    }

    String host() {
        return "127.0.0.1:" + port;
    }

    String url() {
        return "http://" + host();
    }

    boolean real() {
        return REAL.contains(kind);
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
