package dev.tokengate.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.URLDecoder;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLContext;

/**
 * A small HTTP/1.1 server on 127.0.0.1, a thread to a connection. The JDK's own will not do: it overwrites the
 * {@code Date} header, which a fake issuer with a wrong clock has to set.
 */
public final class LoopbackServer implements AutoCloseable {
    private final SSLContext tls;
    private final Handler handler;
    private final Map<Socket, Thread> connections = new ConcurrentHashMap<>();
    private final Set<Socket> forgotten = ConcurrentHashMap.newKeySet();
    private volatile int port;
    private ServerSocket listener;
    private Thread acceptor;

    /** Answers one request. It is interrupted when the server closes. */
    public interface Handler {
        Response answer(Request request) throws InterruptedException;
    }

    /** Listens on a free port, with TLS unless the context is null. */
    public LoopbackServer(SSLContext tls, Handler handler) {
        this.tls = tls;
        this.handler = handler;
        open();
    }

    public String url() {
        return (tls == null ? "http" : "https") + "://" + Ports.LOOPBACK + ":" + port;
    }

    /** Listens again on the same port. */
    public synchronized void open() {
        if (listener != null) {
            return;
        }
        try {
            ServerSocket socket = new ServerSocket();
            socket.setReuseAddress(true);
            socket.bind(new InetSocketAddress(Ports.LOOPBACK, port), 512);
            port = socket.getLocalPort();
            listener = socket;
            acceptor = daemon(() -> accept(socket));
            acceptor.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Drops every connection and refuses new ones. */
    @Override
    public synchronized void close() {
        if (listener == null) {
            return;
        }
        try {
            listener.close();
            listener = null;
            // The port stays open until the blocked accept has returned.
            acceptor.join();
            for (Map.Entry<Socket, Thread> connection : connections.entrySet()) {
                connection.getKey().close();
                connection.getValue().interrupt();
            }
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    /** As a NAT does: the client learns of it by a reset, when it next uses one. Returns how many there were. */
    public int forgetConnections() {
        forgotten.addAll(connections.keySet());
        return connections.size();
    }

    private void accept(ServerSocket from) {
        try {
            while (true) {
                Socket socket = from.accept();
                Thread thread = daemon(() -> serve(socket));
                connections.put(socket, thread);
                thread.start();
            }
        } catch (IOException e) {
            // Closed.
        }
    }

    private void serve(Socket plain) {
        try (Socket socket = tls == null ? plain : tls.getSocketFactory().createSocket(plain, null, true)) {
            plain.setTcpNoDelay(true);
            InputStream in = new BufferedInputStream(socket.getInputStream());
            Request request;
            do {
                String[] line = Wire.line(in).split(" ");
                if (forgotten.remove(plain)) {
                    plain.setSoLinger(true, 0);
                    return;
                }
                Map<String, List<String>> headers = Wire.headers(in);
                request = new Request(line[0], URI.create(line[1]), headers, new String(Wire.body(in, headers), UTF_8));
                write(handler.answer(request), !request.method().equals("HEAD"), socket.getOutputStream());
            } while (!"close".equalsIgnoreCase(request.header("Connection")));
        } catch (IOException | InterruptedException e) {
            // One side hung up.
        } finally {
            connections.remove(plain);
        }
    }

    private static void write(Response response, boolean withBody, OutputStream out)
            throws IOException, InterruptedException {
        StringBuilder head = new StringBuilder("HTTP/1.1 " + response.status() + " Status\r\n");
        response.headers().forEach((name, value) -> head.append(name + ": " + value + "\r\n"));
        head.append("Content-Length: " + response.body().length + "\r\n\r\n");
        out.write(head.toString().getBytes(ISO_8859_1));
        byte[] body = withBody ? response.body() : new byte[0];
        if (response.pausePerByte().isZero()) {
            out.write(body);
            return;
        }
        for (byte next : body) {
            out.write(next);
            Thread.sleep(response.pausePerByte().toMillis());
        }
    }

    private static Thread daemon(Runnable task) {
        Thread thread = new Thread(task, "loopback-server");
        thread.setDaemon(true);
        return thread;
    }

    /** Header names match in any case. */
    public record Request(String method, URI target, Map<String, List<String>> headers, String body) {
        public String path() {
            return target.getPath();
        }

        /** The first value, or null. */
        public String header(String name) {
            return headers.containsKey(name) ? headers.get(name).get(0) : null;
        }

        public Map<String, String> form() {
            return decode(body);
        }

        public Map<String, String> query() {
            return decode(target.getRawQuery());
        }

        static Map<String, String> decode(String text) {
            Map<String, String> fields = new HashMap<>();
            for (String field : text == null ? new String[0] : text.split("&")) {
                String[] parts = field.split("=", 2);
                if (parts.length == 2) {
                    fields.put(URLDecoder.decode(parts[0], UTF_8), URLDecoder.decode(parts[1], UTF_8));
                }
            }
            return fields;
        }
    }

    /** What to send, and how slowly. */
    public record Response(int status, Map<String, String> headers, byte[] body, Duration pausePerByte) {
        public static Response empty(int status) {
            return new Response(status, Map.of(), new byte[0], Duration.ZERO);
        }

        public static Response of(int status, String contentType, byte[] body) {
            return new Response(status, Map.of("Content-Type", contentType), body, Duration.ZERO);
        }

        public static Response json(int status, Object value) {
            return of(status, "application/json", Json.write(value).getBytes(UTF_8));
        }

        public Response with(String name, Object value) {
            Map<String, String> more = new LinkedHashMap<>(headers);
            more.put(name, value.toString());
            return new Response(status, more, body, pausePerByte);
        }
    }
}
