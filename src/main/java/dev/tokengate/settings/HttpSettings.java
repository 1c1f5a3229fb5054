package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.temporal.ChronoUnit.SECONDS;

import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

/**
 * How issuers are reached.
 *
 * @param proxy for every call
 * @param httpsProxy for https calls alone, which is what the variable HTTPS_PROXY means to other programs
 */
public record HttpSettings(
        @DefaultValue("5s") @MayBeEmpty @DurationUnit(SECONDS)
        Duration timeout,

        @MayBeEmpty @Nullable String proxy,
        @MayBeEmpty @Nullable String httpsProxy,
        @DefaultValue @MayBeEmpty List<String> noProxy,
        @Nullable String sslBundle,
        boolean allowInsecure) {

    private static final Pattern LOOPBACK =
            Pattern.compile("localhost|127(\\.\\d{1,3}){3}|\\[::1]", Pattern.CASE_INSENSITIVE);

    public HttpSettings {
        Valid.between("timeout", timeout, Duration.ofSeconds(1), Duration.ofMinutes(5));
        proxy = validProxy("proxy", proxy);
        httpsProxy = proxy != null ? null : validProxy("https-proxy", httpsProxy);
    }

    /** Whether keys and secrets may travel to or from this URL. */
    public boolean permits(URI url) {
        return url.getHost() != null
                && ("https".equalsIgnoreCase(url.getScheme())
                        || ("http".equalsIgnoreCase(url.getScheme()) && (allowInsecure || isLoopback(url))));
    }

    static boolean isLoopback(URI url) {
        return LOOPBACK.matcher(url.getHost()).matches();
    }

    public void requireSecure(String key, @Nullable String url) {
        require(
                url == null || permits(URI.create(url)),
                key,
                "uses plain http, so anyone on the way could swap the keys",
                "Use https. On a network you trust, set tokengate.http.allow-insecure=true.");
    }

    public @Nullable URI proxyFor(URI url) {
        String chosen = proxy == null && "https".equalsIgnoreCase(url.getScheme()) ? httpsProxy : proxy;
        if (noProxy.stream().anyMatch(entry -> covers(entry, url))) {
            return null;
        }
        return chosen != null ? URI.create(chosen) : jvmProxyFor(url);
    }

    /** As -Dhttps.proxyHost, -Dhttp.nonProxyHosts and their kin say. */
    private static @Nullable URI jvmProxyFor(URI url) {
        ProxySelector selector = ProxySelector.getDefault();
        for (Proxy proxy : selector == null ? List.<Proxy>of() : selector.select(url)) {
            if (proxy.type() == Proxy.Type.HTTP && proxy.address() instanceof InetSocketAddress address) {
                String scheme = url.getScheme().toLowerCase(Locale.ROOT);
                String user = System.getProperty(scheme + ".proxyUser");
                String password = System.getProperty(scheme + ".proxyPassword", "");
                String login = user == null
                        ? ""
                        : URLEncoder.encode(user + ":" + password, UTF_8).replace("+", "%20") + "@";
                String host = address.getHostString();
                return URI.create(
                        "http://" + login + (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host)
                                + ":" + address.getPort());
            }
        }
        return null;
    }

    private static boolean covers(String noProxyEntry, URI url) {
        String entry = noProxyEntry.strip().toLowerCase(Locale.ROOT);
        String domain = "." + entry.replaceFirst("^\\*?\\.", "");
        String host = "." + url.getHost().toLowerCase(Locale.ROOT);
        int port = url.getPort() >= 0 ? url.getPort() : "https".equalsIgnoreCase(url.getScheme()) ? 443 : 80;
        return entry.equals("*") || host.endsWith(domain) || (host + ":" + port).endsWith(domain);
    }

    private static @Nullable String validProxy(String key, @Nullable String text) {
        if (text == null) {
            return null;
        }
        String url = text.contains("://") ? text : "http://" + text;
        URI parsed = Valid.parseUrl(url);
        // The value stays out of the message: it may hold a password.
        require(
                parsed != null && "http".equalsIgnoreCase(parsed.getScheme()),
                key,
                "is not the URL of an HTTP proxy",
                "Write it as http://[user:password@]host:port.");
        return url;
    }

    @Override
    public String toString() {
        return "HttpSettings[timeout=" + timeout + ", proxy hidden]";
    }

    /** Scheme, host and port. */
    public static String originOf(String url) {
        URI parsed = URI.create(url);
        return parsed.getScheme() + "://" + parsed.getRawAuthority();
    }
}
