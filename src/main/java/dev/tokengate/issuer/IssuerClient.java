package dev.tokengate.issuer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.issuer.IssuerException.Kind;
import dev.tokengate.settings.HttpSettings;
import dev.tokengate.text.Printable;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.ProxySelector;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodySubscribers;
import java.net.http.HttpTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.util.Assert;

/** The only code that calls an issuer, so the timeout, size limit, proxy and trust bundle hold for every call. */
public final class IssuerClient implements HttpGet {
    private static final int MAX_REPLY_BYTES = 1024 * 1024;
    private static final String SCHEMES_DISABLED_FOR_TUNNELS = "jdk.http.auth.tunneling.disabledSchemes";

    private final HttpSettings settings;
    private final Supplier<Optional<SslBundle>> trust;

    /** For each host, at most how many connections wait in the JDK's pool, which does not tell. */
    private final Map<String, AtomicInteger> idle = new ConcurrentHashMap<>();

    // Guarded by this.
    private final Map<@Nullable InetSocketAddress, HttpClient> byProxy = new HashMap<>();
    private Optional<SslBundle> trustInUse = Optional.empty();

    /** @param sslBundle null for the JVM's own certificates */
    public IssuerClient(HttpSettings settings, @Nullable SslBundle sslBundle) {
        this(settings, () -> Optional.ofNullable(sslBundle));
    }

    IssuerClient(HttpSettings settings, Supplier<Optional<SslBundle>> trust) {
        this.settings = settings;
        this.trust = trust;
        String proxy = settings.proxy() != null ? settings.proxy() : settings.httpsProxy();
        String login = proxy != null ? URI.create(proxy).getUserInfo() : System.getProperty("https.proxyUser");
        // The JDK drops a Basic password from a CONNECT unless this is cleared. It holds for the whole JVM, and is read
        // only once, so it cannot wait for the first call.
        if (login != null) {
            System.getProperties().putIfAbsent(SCHEMES_DISABLED_FOR_TUNNELS, "");
        }
    }

    @Override
    public IssuerReply get(URI url) throws IssuerException {
        return get(url, Map.of());
    }

    IssuerReply get(URI url, Map<String, String> headers) throws IssuerException {
        return send(url, request(url).header("Accept", "application/json, application/jwk-set+json"), headers, true);
    }

    public IssuerReply post(URI url, Map<String, String> form, Map<String, String> headers) throws IssuerException {
        String body = form.entrySet().stream()
                .map(field -> field.getKey() + "=" + URLEncoder.encode(field.getValue(), UTF_8))
                .collect(Collectors.joining("&"));
        HttpRequest.Builder request = request(url)
                .header("Accept", "application/json")
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString(body));
        // A grant may be good only once, and the issuer may have seen it.
        return send(url, request, headers, !form.containsKey("grant_type"));
    }

    /**
     * For the command line's calls to a Tokengate server, whose bodies may have any size. The request is sent once, and
     * only a timeout that {@code details} sets applies.
     */
    public HttpResponse<InputStream> stream(URI url, Consumer<HttpRequest.Builder> details) throws IssuerException {
        HttpRequest.Builder request = request(url);
        details.accept(request);
        try {
            return http(url).send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
        } catch (IOException | InterruptedException e) {
            throw failure(url, e);
        }
    }

    private HttpRequest.Builder request(URI url) throws IssuerException {
        if (!settings.permits(url)) {
            throw new IssuerException(url + " is not https; see tokengate.http.allow-insecure");
        }
        HttpRequest.Builder request = HttpRequest.newBuilder(url).header("User-Agent", "tokengate");
        URI proxy = settings.proxyFor(url);
        if (proxy != null && proxy.getUserInfo() != null) {
            request.header("Proxy-Authorization", basic(proxy.getUserInfo()));
        }
        return request;
    }

    static String basic(String login) {
        return "Basic " + Base64.getEncoder().encodeToString(login.getBytes(UTF_8));
    }

    /** A NAT or a load balancer may have dropped idle connections. Each retry discards one, until a new one is opened. */
    private IssuerReply send(URI url, HttpRequest.Builder request, Map<String, String> headers, boolean repeatable)
            throws IssuerException {
        headers.forEach(request::header);
        HttpClient client = http(url);
        AtomicInteger pooled = idle.computeIfAbsent(url.getRawAuthority(), host -> new AtomicInteger());
        long end = System.nanoTime() + settings.timeout().toNanos();
        for (boolean first = true; ; first = false) {
            boolean reused = pooled.getAndUpdate(count -> Math.max(0, count - 1)) > 0;
            AtomicBoolean answered = new AtomicBoolean();
            ByteArrayOutputStream body = new ByteArrayOutputStream();
            // The client's own timeout ends at the headers; waiting on the future also covers a body that drips.
            CompletableFuture<HttpResponse<Void>> exchange = client.sendAsync(request.build(), head -> {
                answered.set(true);
                return BodySubscribers.ofByteArrayConsumer(chunk -> chunk.ifPresent(bytes -> append(body, bytes)));
            });
            try {
                HttpResponse<Void> response = exchange.get(end - System.nanoTime(), TimeUnit.NANOSECONDS);
                pooled.incrementAndGet();
                return new IssuerReply(url, response.statusCode(), response.headers(), body.toString(UTF_8));
            } catch (TimeoutException | InterruptedException e) {
                throw failure(url, e);
            } catch (ExecutionException e) {
                Throwable cause = requireNonNullElse(e.getCause(), e);
                boolean neverConnected = cause instanceof ConnectException
                        || cause instanceof SSLHandshakeException
                        || cause instanceof HttpTimeoutException;
                // Concurrent calls can swap connections, so the first attempt may have had an old one in any case.
                if (!repeatable || answered.get() || neverConnected || !(reused || first)) {
                    throw failure(url, cause);
                }
            } finally {
                exchange.cancel(true);
            }
        }
    }

    /** The exception fails the call, and the JDK then hangs up. */
    private static void append(ByteArrayOutputStream body, byte[] bytes) {
        Assert.state(body.size() + bytes.length <= MAX_REPLY_BYTES, "the reply is larger than 1 MiB");
        body.writeBytes(bytes);
    }

    private IssuerException failure(URI url, Throwable failure) {
        if (failure instanceof TimeoutException || failure instanceof HttpTimeoutException) {
            String timeout = Printable.span(settings.timeout());
            return new IssuerException(url + " did not answer within " + timeout, Kind.TIMEOUT);
        }
        Throwable root = NestedExceptionUtils.getMostSpecificCause(failure);
        String problem = "failed: "
                + requireNonNullElse(root.getMessage(), root.getClass().getSimpleName());
        if (root instanceof UnresolvedAddressException) {
            problem = "cannot be reached: the host name is unknown";
        } else if (failure instanceof ConnectException) {
            problem = "cannot be reached: the connection was refused or failed";
        } else if (failure instanceof SSLException) {
            problem =
                    "failed the TLS handshake (for a private CA, set tokengate.http.ssl-bundle): " + root.getMessage();
        } else if (failure instanceof InterruptedException) {
            Thread.currentThread().interrupt();
        }
        return new IssuerException(url + " " + problem);
    }

    /** Built on the first call, since that takes a while and starts a thread, and again when the certificates change. */
    private synchronized HttpClient http(URI url) {
        Optional<SslBundle> bundle = trust.get();
        if (!trustInUse.equals(bundle)) {
            trustInUse = bundle;
            byProxy.clear();
            idle.clear();
        }
        URI proxy = settings.proxyFor(url);
        InetSocketAddress address = proxy == null
                ? null
                : InetSocketAddress.createUnresolved(proxy.getHost(), proxy.getPort() < 0 ? 80 : proxy.getPort());
        return byProxy.computeIfAbsent(address, absent -> {
            HttpClient.Builder builder = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .followRedirects(HttpClient.Redirect.NEVER)
                    .connectTimeout(settings.timeout())
                    .proxy(ProxySelector.of(address));
            bundle.map(SslBundle::createSslContext).ifPresent(builder::sslContext);
            return builder.build();
        });
    }
}
