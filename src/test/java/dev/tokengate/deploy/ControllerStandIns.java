package dev.tokengate.deploy;

import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;

/** Not the Kubernetes controllers, but nginx configuration with each sample's parts where its controller puts them. */
final class ControllerStandIns {
    private static final String BACKEND = """
            proxy_set_header Host $http_host;
            proxy_set_header X-Forwarded-Host $http_host;
            proxy_set_header X-Forwarded-Proto $scheme;
            proxy_set_header Upgrade $http_upgrade;
            proxy_pass http://backend:8080;
            """;

    private ControllerStandIns() {}

    static String ingressNginx() {
        List<JsonNode> ingresses = Samples.documents("ingress-nginx/ingress.yaml");
        UnaryOperator<String> annotation = key -> annotation(ingresses.get(0), key);
        return """
                server {
                  listen 8080;
                  large_client_header_buffers %1$s;
                  proxy_buffer_size %2$s;
                  proxy_buffers 4 %2$s;
                  proxy_http_version 1.1;
                  %3$s
                  location = /_check {
                    internal;
                    proxy_pass_request_body off;
                    proxy_set_header Content-Length "";
                    proxy_set_header X-Forwarded-Proto "";
                    proxy_set_header X-Original-URL $scheme://$http_host$request_uri;
                    proxy_set_header X-Original-Method $request_method;
                    %8$s
                    proxy_pass http://tokengate:8080%4$s;
                  }
                  location / {
                    auth_request /_check;
                    %5$s
                  }
                  location %6$s {
                    %7$s
                    proxy_set_header Host $http_host;
                    proxy_pass http://tokengate:8080;
                  }
                }
                """.formatted(
                Samples.yaml("ingress-nginx/controller-values.yaml")
                        .requiredAt("/controller/config/large-client-header-buffers")
                        .stringValue(),
                annotation.apply("proxy-buffer-size"),
                annotation.apply("server-snippet"),
                URI.create(annotation.apply("auth-url")).getPath(),
                copying(List.of(annotation.apply("auth-response-headers").split(",")))
                        + annotation.apply("configuration-snippet")
                        + BACKEND,
                ingresses.get(1).requiredAt("/spec/rules/0/http/paths/0/path").stringValue(),
                annotation(ingresses.get(1), "configuration-snippet"),
                annotation.apply("auth-snippet"));
    }

    static String nginxGatewayFabric() {
        List<JsonNode> objects = Samples.documents("gateway-api/nginx-gateway-fabric.yaml");
        JsonNode check = objects.get(0).requiredAt("/spec/rules/0/filters/0/externalAuth/http");
        Map<String, String> snippets = objects.get(1)
                .requiredAt("/spec/snippets")
                .valueStream()
                .collect(Collectors.toMap(
                        snippet -> snippet.path("context").stringValue(),
                        snippet -> snippet.path("value").stringValue()));
        return """
                %s
                server {
                  listen 8080;
                  proxy_http_version 1.1;
                  %s
                  location = /_check {
                    internal;
                    proxy_pass_request_body off;
                    proxy_pass_request_headers off;
                    proxy_set_header Content-Length "";
                    proxy_set_header Host $http_host;
                    proxy_set_header Path $request_uri;
                    proxy_set_header Method $request_method;
                    proxy_set_header Authorization $http_authorization;
                    %s
                    proxy_pass http://tokengate:8080%s;
                  }
                  location / {
                    auth_request /_check;
                    %s
                  }
                  %s
                }
                """.formatted(
                        snippets.get("http"),
                        snippets.get("http.server"),
                        each(
                                Samples.strings(check.path("allowedHeaders")),
                                name -> "proxy_set_header %s $http_%s;".formatted(name, variable(name))),
                        check.path("path").stringValue(),
                        snippets.get("http.server.location")
                                + copying(Samples.strings(check.path("allowedResponseHeaders")))
                                + BACKEND,
                        each(
                                objects.get(2).findValuesAsString("value"),
                                "location = %s { proxy_set_header Host $http_host; proxy_pass http://tokengate:8080; }"
                                        ::formatted));
    }

    private static String annotation(JsonNode ingress, String key) {
        return ingress.at("/metadata/annotations")
                .required("nginx.ingress.kubernetes.io/" + key)
                .stringValue();
    }

    private static String copying(List<String> headers) {
        return each(
                headers,
                name -> "auth_request_set $%1$s $upstream_http_%1$s; proxy_set_header %2$s $%1$s;"
                        .formatted(variable(name), name));
    }

    private static String each(List<String> items, UnaryOperator<String> line) {
        return items.stream().map(line).collect(Collectors.joining("\n", "", "\n"));
    }

    private static String variable(String header) {
        return header.toLowerCase(Locale.ROOT).replace('-', '_');
    }
}
