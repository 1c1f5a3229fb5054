package dev.tokengate.issuer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.settings.HttpSettings;
import dev.tokengate.text.Printable;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.util.Base64;
import java.util.List;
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

/** The only code that calls an issuer, so the timeout, size limit, proxy and trust bundle hold for every call. */
public final class IssuerClient implements HttpGet {
    private static final String SCHEMES_DISABLED_FOR_TUNNELS = "jdk.http.auth.tunneling.disabledSchemes";

    private final HttpSettings settings;
    private final Supplier<Optional<SslBundle>> trust;

    /** For each host, at most how many connections wait in the JDK's pool, which does not tell. */
    private final Map<String, AtomicInteger> idle = new ConcurrentHashMap<>();

    // Guarded by this.
    private @Nullable HttpClient http;
    private Optional<SslBundle> trustInUse = Optional.empty();

    /** @param sslBundle null for the JVM's own certificates */
    public IssuerClient(HttpSettings settings, @Nullable SslBundle sslBundle) {
        this(settings, () -> Optional.ofNullable(sslBundle));
    }

    IssuerClient(HttpSettings settings, Supplier<Optional<SslBundle>> trust) {
        this.settings = settings;
        this.trust = trust;
        // The JDK drops a Basic password from a CONNECT unless this is cleared. It holds for the whole JVM, and is read
        // only once, so it cannot wait for the first call.
        if (hasProxyPassword(settings)) {
            System.getProperties().putIfAbsent(SCHEMES_DISABLED_FOR_TUNNELS, "");
        }
    }

    private static boolean hasProxyPassword(HttpSettings settings) {
        String proxy = settings.proxy() != null ? settings.proxy() : settings.httpsProxy();
        return proxy != null ? URI.create(proxy).getUserInfo() != null : System.getProperty("https.proxyUser") != null;
    }

    @Override
    public IssuerReply get(URI url) throws IssuerException {
        return get(url, Map.of());
    }

    IssuerReply get(URI url, Map<String, String> headers) throws IssuerException {
        HttpRequest.Builder request = request(url).header("Accept", "application/json, application/jwk-set+json");
        headers.forEach(request::header);
        return send(url, request, true);
    }

    public IssuerReply post(URI url, Map<String, String> form, Map<String, String> headers) throws IssuerException {
        String body = form.entrySet().stream()
                .map(field -> field.getKey() + "=" + URLEncoder.encode(field.getValue(), UTF_8))
                .collect(Collectors.joining("&"));
        HttpRequest.Builder request = request(url)
                .header("Accept", "application/json")
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString(body));
        headers.forEach(request::header);
        // A grant may be good only once, and the issuer may have seen it.
        return send(url, request, !form.containsKey("grant_type"));
    }

    /**
     * For the command line's calls to a Tokengate server, whose bodies may have any size. The request is sent once, and
     * only a timeout that {@code details} sets applies.
     */
    public HttpResponse<InputStream> stream(URI url, Consumer<HttpRequest.Builder> details) throws IssuerException {
        HttpRequest.Builder request = request(url);
        details.accept(request);
        try {
            return http().send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
        } catch (IOException e) {
            throw e instanceof HttpTimeoutException ? timedOut(url) : new IssuerException(url + " " + describe(e));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IssuerException("the call to " + url + " was interrupted");
        }
    }

    private HttpRequest.Builder request(URI url) throws IssuerException {
        if (!settings.permits(url)) {
            throw new IssuerException(url + " is not https; see tokengate.http.allow-insecure");
        }
        HttpRequest.Builder request = HttpRequest.newBuilder(url).header("User-Agent", "tokengate");
        URI proxy = settings.proxyFor(url);
        if (proxy != null && proxy.getUserInfo() != null) {
            byte[] credentials = proxy.getUserInfo().getBytes(UTF_8);
            request.header("Proxy-Authorization", "Basic " + Base64.getEncoder().encodeToString(credentials));
        }
        return request;
    }

    /** A NAT or a load balancer may have dropped idle connections. Each retry discards one, until a new one is opened. */
    private IssuerReply send(URI url, HttpRequest.Builder request, boolean repeatable) throws IssuerException {
        HttpClient client = http();
        AtomicInteger pooled = idle.computeIfAbsent(url.getRawAuthority(), host -> new AtomicInteger());
        long end = System.nanoTime() + settings.timeout().toNanos();
        for (boolean first = true; ; first = false) {
            boolean reused = pooled.getAndUpdate(count -> Math.max(0, count - 1)) > 0;
            AtomicBoolean answered = new AtomicBoolean();
            // The client's own timeout ends at the headers; waiting on the future also covers a body that drips.
            CompletableFuture<HttpResponse<String>> exchange = client.sendAsync(request.build(), head -> {
                answered.set(true);
                return new LimitedBody();
            });
            try {
                HttpResponse<String> response = exchange.get(end - System.nanoTime(), TimeUnit.NANOSECONDS);
                pooled.incrementAndGet();
                return new IssuerReply(url, response.statusCode(), response.headers(), response.body());
            } catch (TimeoutException e) {
                throw timedOut(url);
            } catch (ExecutionException e) {
                Throwable failure = requireNonNullElse(e.getCause(), e);
                if (failure instanceof HttpTimeoutException) {
                    throw timedOut(url);
                }
                boolean dropped = !answered.get()
                        && !(failure instanceof ConnectException || failure instanceof SSLHandshakeException);
                // Concurrent calls can swap connections, so the first attempt may have had an old one in any case.
                if (!(repeatable && dropped && (reused || first))) {
                    throw new IssuerException(url + " " + describe(failure));
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new IssuerException("the call to " + url + " was interrupted");
            } finally {
                exchange.cancel(true);
            }
        }
    }

    private IssuerException timedOut(URI url) {
        return new IssuerException(
                url + " did not answer within " + Printable.span(settings.timeout()), IssuerException.Kind.TIMEOUT);
    }

    private static String describe(Throwable failure) {
        Throwable root = NestedExceptionUtils.getMostSpecificCause(failure);
        if (root instanceof UnresolvedAddressException) {
            return "cannot be reached: the host name is unknown";
        }
        if (failure instanceof ConnectException) {
            return "cannot be reached: the connection was refused or failed";
        }
        if (failure instanceof SSLException) {
            return "failed the TLS handshake (for a private CA, set tokengate.http.ssl-bundle): " + root.getMessage();
        }
        return "failed: "
                + requireNonNullElse(root.getMessage(), root.getClass().getSimpleName());
    }

    /** Built on the first call, since that takes a while and starts a thread, and again when the certificates change. */
    private synchronized HttpClient http() {
        Optional<SslBundle> bundle = trust.get();
        if (http == null || !trustInUse.equals(bundle)) {
            HttpClient.Builder builder = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .followRedirects(HttpClient.Redirect.NEVER)
                    .connectTimeout(settings.timeout())
                    .proxy(new ConfiguredProxy(settings));
            bundle.map(SslBundle::createSslContext).ifPresent(builder::sslContext);
            http = builder.build();
            trustInUse = bundle;
            idle.clear();
        }
        return http;
    }

    private static final class ConfiguredProxy extends ProxySelector {
        private final HttpSettings settings;

        ConfiguredProxy(HttpSettings settings) {
            this.settings = settings;
        }

        @Override
        public List<Proxy> select(URI url) {
            URI proxy = settings.proxyFor(url);
            if (proxy == null) {
                return List.of(Proxy.NO_PROXY);
            }
            int port = proxy.getPort() < 0 ? 80 : proxy.getPort();
            return List.of(new Proxy(Proxy.Type.HTTP, InetSocketAddress.createUnresolved(proxy.getHost(), port)));
        }

        @Override
        public void connectFailed(URI url, SocketAddress proxy, IOException failure) {
            // There is no second proxy to try, and the call itself reports the failure.
        }
    }
}
