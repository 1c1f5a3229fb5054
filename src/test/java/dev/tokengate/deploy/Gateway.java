package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.Http;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.Program;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** A real gateway on loopback, with a sample from deploy/ in which only the addresses are changed. */
record Gateway(String name, int port, Program program) implements AutoCloseable {
    static final String METADATA = "/.well-known/oauth-protected-resource";

    static Gateway nginx(Path folder, String tokengate, String backend) throws IOException {
        int port = Ports.free();
        String sample = replace(Samples.text("nginx/tokengate.conf"), "listen 8080", "listen 127.0.0.1:" + port);
        return startNginx("nginx", folder, port, withAddresses(sample, tokengate, backend));
    }

    /** Not the controller, but nginx with the sample's annotations in the places where the controller puts them. */
    static Gateway ingressSnippets(Path folder, String tokengate, String backend) throws IOException {
        JsonNode annotations = Samples.yaml("ingress-nginx/ingress.yaml").at("/metadata/annotations");
        UnaryOperator<String> annotation = key ->
                annotations.required("nginx.ingress.kubernetes.io/" + key).stringValue();
        StringBuilder identity = new StringBuilder();
        for (String header : annotation.apply("auth-response-headers").split(",")) {
            String variable = header.toLowerCase(Locale.ROOT).replace('-', '_');
            identity.append("auth_request_set $%1$s $upstream_http_%1$s; proxy_set_header %2$s $%1$s;%n"
                    .formatted(variable, header));
        }
        int port = Ports.free();
        String server = """
                server {
                  listen 127.0.0.1:%d;
                  large_client_header_buffers %s;
                  proxy_buffer_size %3$s;
                  proxy_buffers 4 %3$s;
                  proxy_http_version 1.1;
                  %s
                  location = /_check {
                    internal;
                    proxy_pass_request_body off;
                    proxy_set_header Content-Length "";
                    proxy_set_header X-Forwarded-Proto "";
                    proxy_set_header X-Original-URL $scheme://$http_host$request_uri;
                    proxy_set_header X-Original-Method $request_method;
                    proxy_pass http://tokengate:8080%s;
                  }
                  location / {
                    auth_request /_check;
                    %s
                    proxy_set_header Host $http_host;
                    proxy_set_header X-Forwarded-Host $http_host;
                    proxy_set_header X-Forwarded-Proto $scheme;
                    %s
                    proxy_pass http://backend:8080;
                  }
                  location %s {
                    proxy_pass http://tokengate:8080;
                  }
                }
                """.replace("%3$s", annotation.apply("proxy-buffer-size")).formatted(
                port,
                Samples.yaml("ingress-nginx/controller-values.yaml")
                        .requiredAt("/controller/config/large-client-header-buffers")
                        .stringValue(),
                annotation.apply("server-snippet"),
                URI.create(annotation.apply("auth-url")).getPath(),
                identity,
                annotation.apply("configuration-snippet"),
                METADATA);
        return startNginx("ingress-nginx's snippets", folder, port, withAddresses(server, tokengate, backend));
    }

    static Gateway caddy(Path folder, String tokengate, String backend) throws IOException {
        int port = Ports.free();
        String sample = replace(Samples.text("caddy/Caddyfile"), "\n:8080 {", "\n:" + port + " {\n\tbind 127.0.0.1");
        Path file = Files.createDirectories(folder).resolve("Caddyfile");
        Files.writeString(file, "{\n\tadmin off\n}\n" + withAddresses(sample, tokengate, backend));
        ProcessBuilder command = new ProcessBuilder("caddy", "run", "--config", file.toString());
        // Caddy saves its state in the home folder, and would heed a proxy variable.
        command.environment().keySet().retainAll(Set.of("PATH"));
        command.environment().put("HOME", folder.toString());
        return start("Caddy", port, command);
    }

    private static Gateway startNginx(String name, Path folder, int port, String http) throws IOException {
        Path file = Files.createDirectories(folder).resolve("nginx.conf");
        Files.writeString(file, """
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
                """.formatted(http));
        // Debian leaves /usr/sbin off an ordinary user's PATH.
        String nginx = Files.exists(Path.of("/usr/sbin/nginx")) ? "/usr/sbin/nginx" : "nginx";
        return start(name, port, new ProcessBuilder(nginx, "-e", "stderr", "-p", folder + "/", "-c", file.toString()));
    }

    private static Gateway start(String name, int port, ProcessBuilder command) {
        return new Gateway(name, port, Program.start(command).awaitReply("http://127.0.0.1:" + port + METADATA));
    }

    private static String withAddresses(String sample, String tokengate, String backend) {
        String withTokengate =
                replace(sample, "tokengate:8080", URI.create(tokengate).getAuthority());
        return replace(withTokengate, "backend:8080", URI.create(backend).getAuthority());
    }

    /** A sample that has changed must not leave a gateway listening, or calling, anywhere but on loopback. */
    private static String replace(String sample, String old, String replacement) {
        assertThat(sample).contains(old);
        return sample.replace(old, replacement);
    }

    String host() {
        return "127.0.0.1:" + port;
    }

    Http http() {
        return new Http("http://" + host());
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
        return name;
    }
}
