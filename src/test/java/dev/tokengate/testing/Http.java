package dev.tokengate.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import javax.net.ssl.SSLContext;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;

/** A plain HTTP/1.1 client: no redirects, no cookies, no proxy. Headers are alternating names and values. */
public final class Http {
    private static final Duration TIMEOUT = Duration.ofSeconds(60);
    private static final HttpClient CLIENT = builder().build();

    private final String baseUrl;
    private final HttpClient client;

    public Http(String baseUrl) {
        this.baseUrl = baseUrl;
        this.client = CLIENT;
    }

    /** For https. {@link #raw} does not use it. */
    public Http(String baseUrl, SSLContext tls) {
        this.baseUrl = baseUrl;
        this.client = builder().sslContext(tls).build();
    }

    private static HttpClient.Builder builder() {
        return HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .proxy(HttpClient.Builder.NO_PROXY)
                .connectTimeout(TIMEOUT);
    }

    public static String[] bearer(String token) {
        return new String[] {"Authorization", "Bearer " + token};
    }

    public static String[] basic(String user, String password) {
        byte[] pair = (user + ":" + password).getBytes(UTF_8);
        return new String[] {"Authorization", "Basic " + Base64.getEncoder().encodeToString(pair)};
    }

    public Reply get(String path, String... headerPairs) {
        return send("GET", path, null, headerPairs);
    }

    /** Sent as {@code application/json} unless the headers say otherwise. */
    public Reply post(String path, String jsonBody, String... headerPairs) {
        return exchange("POST", path, jsonBody, "application/json", headerPairs);
    }

    public Reply form(String path, Map<String, String> fields, String... headerPairs) {
        return exchange("POST", path, encode(fields), "application/x-www-form-urlencoded", headerPairs);
    }

    static String encode(Map<String, String> fields) {
        return fields.entrySet().stream()
                .map(field -> field.getKey() + "=" + URLEncoder.encode(field.getValue(), UTF_8))
                .collect(Collectors.joining("&"));
    }

    /** Adds no {@code Content-Type}. */
    public Reply send(String method, String path, String bodyOrNull, String... headerPairs) {
        return exchange(method, path, bodyOrNull, null, headerPairs);
    }

    /** Writes the text as it is, one byte a character, and reads one reply. */
    public Reply raw(String requestText) {
        URI server = URI.create(baseUrl);
        try (Socket socket = new Socket(Proxy.NO_PROXY)) {
            socket.connect(new InetSocketAddress(server.getHost(), server.getPort()));
            socket.setSoTimeout((int) TIMEOUT.toMillis());
            socket.getOutputStream().write(requestText.getBytes(ISO_8859_1));
            InputStream in = new BufferedInputStream(socket.getInputStream());
            int status = Integer.parseInt(Wire.line(in).split(" ")[1]);
            Map<String, List<String>> headers = Wire.headers(in);
            if (requestText.startsWith("HEAD ") || status < 200 || status == 204 || status == 304) {
                return new Reply(status, headers, "");
            }
            byte[] body = Wire.framed(headers) ? Wire.body(in, headers) : in.readAllBytes();
            return new Reply(status, headers, new String(body, UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Reply exchange(String method, String path, String body, String defaultType, String... headerPairs) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(baseUrl + path))
                .timeout(TIMEOUT)
                .method(method, body == null ? BodyPublishers.noBody() : BodyPublishers.ofString(body));
        boolean typed = false;
        for (int i = 0; i < headerPairs.length; i += 2) {
            request.header(headerPairs[i], headerPairs[i + 1]);
            typed |= headerPairs[i].equalsIgnoreCase("Content-Type");
        }
        if (!typed && defaultType != null) {
            request.header("Content-Type", defaultType);
        }
        try {
            HttpResponse<String> response = client.send(request.build(), BodyHandlers.ofString());
            return new Reply(response.statusCode(), response.headers().map(), response.body());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    /** A whole reply. Header names match in any case. */
    public static final class Reply {
        private final int status;
        private final Map<String, List<String>> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        private final String body;

        private Reply(int status, Map<String, List<String>> headers, String body) {
            this.status = status;
            this.headers.putAll(headers);
            this.body = body;
        }

        public int status() {
            return status;
        }

        public String body() {
            return body;
        }

        /** The first value, or null. */
        public String header(String name) {
            return headers(name).stream().findFirst().orElse(null);
        }

        public List<String> headers(String name) {
            return headers.getOrDefault(name, List.of());
        }

        public JsonNode json() {
            return Json.read(body);
        }

        /** The body's {@code reason} member; null if it has none or is no JSON. */
        public String reason() {
            try {
                return json().path("reason").stringValue(null);
            } catch (JacksonException e) {
                return null;
            }
        }

        @Override
        public String toString() {
            return status + " " + headers + " " + body;
        }
    }
}
