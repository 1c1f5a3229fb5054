package dev.tokengate.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.testing.LoopbackServer.Handler;
import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.LoopbackServer.Response;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.SSLContext;

/** An Okta org on loopback, after Okta's public documentation: the org server and the custom server "default". */
public final class FakeOkta implements AutoCloseable {
    public static final String CLIENT_ID = "0oa1b2c3d4e5f6g7h8i9";
    public static final String CLIENT_SECRET = "fake-okta-client-secret_0123456789abcdef";
    public static final String USER_ID = "00u1a2b3c4d5e6f7g8h9";
    public static final String SUBJECT = "alice@example.com";
    public static final String AUDIENCE = "api://default";

    static final String CUSTOM = "/oauth2/default";
    private static final String OPENID = "/.well-known/openid-configuration";
    private static final String OAUTH = "/.well-known/oauth-authorization-server";
    private static final DateTimeFormatter HTTP_DATE = DateTimeFormatter.ofPattern(
                    "EEE, dd MMM yyyy HH:mm:ss 'GMT'", Locale.US)
            .withZone(ZoneOffset.UTC);

    /** Ways to be out of order. */
    public enum Fault {
        NONE,
        SERVER_ERROR,
        /** 429, with a window that ends in a minute. */
        RATE_LIMITED,
        /** No reply for as long as the fault lasts. */
        HANG,
        /** The right reply, five bytes a second, so that no read timeout fires. */
        SLOW_DRIP,
        /** 200 with a maintenance page. */
        HTML_PAGE,
        /** The right reply, padded past 2 MiB. */
        OVERSIZED,
        /** 302 to a URL on this server that has the right reply. */
        REDIRECT
    }

    private final Map<String, Handler> routes = new ConcurrentHashMap<>();
    private final List<Map<String, Object>> published = new CopyOnWriteArrayList<>();
    private final List<RSAKey> borrowed = new ArrayList<>();
    private final AtomicInteger requests = new AtomicInteger();
    private final AtomicInteger keyFetches = new AtomicInteger();
    private final LoopbackServer server;
    private final FakeOAuth oauth;
    // Made at the start: generating a key inside a request can outlast the caller's timeout.
    private final RSAKey orgKey = borrowKey();

    private volatile RSAKey signingKey;
    private volatile Fault fault = Fault.NONE;
    private volatile Duration keyDelay = Duration.ZERO;
    private volatile Duration clockOffset = Duration.ZERO;
    private volatile String keysCacheControl = "max-age=3832304, must-revalidate";
    private volatile String announcedIssuer;
    private volatile String announcedKeysUrl;

    private FakeOkta(SSLContext tls) {
        rotate();
        oauth = new FakeOAuth(this);
        server = new LoopbackServer(tls, this::answer);
        announcedIssuer = issuer();
        announcedKeysUrl = keysUrl();
        mount("GET", CUSTOM + OPENID, request -> metadata(true));
        mount("GET", CUSTOM + OAUTH, request -> metadata(false));
        mount("GET", OAUTH + CUSTOM, request -> metadata(false));
        mount("GET", CUSTOM + "/v1/keys", request -> keys(List.copyOf(published)));
        mount("GET", OPENID, request -> orgMetadata(true));
        mount("GET", OAUTH, request -> orgMetadata(false));
        mount(
                "GET",
                "/oauth2/v1/keys",
                request -> keys(List.of(orgKey().toPublicJWK().toJSONObject())));
    }

    public static FakeOkta start() {
        return new FakeOkta(null);
    }

    /** The certificate has to name 127.0.0.1. */
    public static FakeOkta startTls(SSLContext tls) {
        return new FakeOkta(tls);
    }

    public String issuer() {
        return server.url() + CUSTOM;
    }

    public String orgIssuer() {
        return server.url();
    }

    public String keysUrl() {
        return issuer() + "/v1/keys";
    }

    /** The switches and counters of the token, device, introspection and revocation endpoints. */
    public FakeOAuth oauth() {
        return oauth;
    }

    public RSAKey signingKey() {
        return signingKey;
    }

    /** The org server's published key, which signs its tokens and logout requests. */
    public RSAKey orgKey() {
        return orgKey;
    }

    /** Publishes a new key and signs with it from now on. The old one stays listed. */
    public synchronized RSAKey rotate() {
        RSAKey key = borrowKey();
        published.add(key.toPublicJWK().toJSONObject());
        signingKey = key;
        return key;
    }

    public void withdraw(String kid) {
        published.removeIf(entry -> kid.equals(entry.get("kid")));
    }

    /** Lists any entry, even a broken one, ahead of the others. */
    public void publish(Map<String, Object> rawJwk) {
        published.add(0, rawJwk);
    }

    /** Applies to every endpoint. */
    public void fault(Fault next) {
        fault = next;
    }

    /** Holds back key replies. Each lists the keys as they were when it was asked for. */
    public void delayKeys(Duration delay) {
        keyDelay = delay;
    }

    public void keysCacheControl(String value) {
        keysCacheControl = value;
    }

    /** Drops connections and refuses new ones until {@link #resume}. */
    public void stop() {
        server.close();
    }

    /** See {@link LoopbackServer#forgetConnections}. */
    public int forgetConnections() {
        return server.forgetConnections();
    }

    public void resume() {
        server.open();
    }

    /** What the custom server's discovery gives as {@code issuer}. */
    public void announceIssuer(String issuer) {
        announcedIssuer = issuer;
    }

    /** What the custom server's discovery gives as {@code jwks_uri}. */
    public void announceKeysUrl(String url) {
        announcedKeysUrl = url;
    }

    /** Moves the {@code Date} header, and no token's times. */
    public void clockOffset(Duration offset) {
        clockOffset = offset;
    }

    /** Requests for either server's keys, counted on arrival, faults or not. */
    public int keyFetches() {
        return keyFetches.get();
    }

    public int requests() {
        return requests.get();
    }

    /** A user's access token, good for an hour. */
    public TokenBuilder token() {
        return issue("AT.", AUDIENCE)
                .claim("cid", CLIENT_ID)
                .claim("uid", USER_ID)
                .scopes("orders:read")
                .claim("sub", SUBJECT);
    }

    /** A client's own access token: no {@code uid}, and the client as subject. */
    public TokenBuilder clientToken() {
        return token().without("uid").claim("sub", CLIENT_ID);
    }

    public TokenBuilder idToken() {
        return issue("ID.", CLIENT_ID)
                .claim("sub", USER_ID)
                .claim("auth_time", Instant.now())
                .claim("amr", List.of("pwd"))
                .claim("idp", "00o1z2y3x4w5v6u7t8s9");
    }

    /** An access token of the org server, which Okta wants treated as opaque. */
    public TokenBuilder orgToken() {
        return token().key(orgKey)
                .claim("iss", orgIssuer())
                .claim("aud", orgIssuer())
                .scopes("openid");
    }

    /** Adds an endpoint, or replaces one. Faults apply to it too. */
    public void mount(String method, String path, Handler handler) {
        routes.put(method + " " + path, handler);
    }

    @Override
    public synchronized void close() {
        server.close();
        borrowed.forEach(TestKeys::giveBack);
        borrowed.clear();
    }

    /** Any key this org ever signed with, or null. */
    synchronized RSAKey ownKey(String kid) {
        return borrowed.stream()
                .filter(key -> key.getKeyID().equals(kid))
                .findFirst()
                .orElse(null);
    }

    private RSAKey borrowKey() {
        RSAKey key = TestKeys.borrow();
        borrowed.add(key);
        return key;
    }

    private TokenBuilder issue(String idPrefix, String audience) {
        Instant now = Instant.now();
        return TokenBuilder.of(signingKey)
                .claim("ver", 1)
                .claim("jti", idPrefix + TestKeys.randomId())
                .claim("iss", issuer())
                .claim("aud", audience)
                .claim("iat", now)
                .claim("exp", now.plusSeconds(3600));
    }

    private Response answer(Request request) throws InterruptedException {
        requests.incrementAndGet();
        oauth.record(request);
        if (request.path().endsWith("/v1/keys")) {
            keyFetches.incrementAndGet();
        }
        Fault current = fault;
        while (current == Fault.HANG) {
            Thread.sleep(20);
            current = fault;
        }
        return spoil(current, request)
                .with("Date", HTTP_DATE.format(Instant.now().plus(clockOffset)));
    }

    private Response spoil(Fault current, Request request) throws InterruptedException {
        return switch (current) {
            case NONE, HANG -> route(request);
            case SERVER_ERROR -> OktaErrors.okta(500, "E0000009", "Internal Server Error");
            case RATE_LIMITED ->
                OktaErrors.rateLimited(Instant.now().plus(clockOffset).plusSeconds(60), false);
            case HTML_PAGE -> Response.of(200, "text/html", "<html><h1>Back soon</h1></html>".getBytes(UTF_8));
            case SLOW_DRIP -> {
                Response good = route(request);
                yield new Response(good.status(), good.headers(), good.body(), Duration.ofMillis(200));
            }
            case OVERSIZED -> {
                Response good = route(request);
                String padded = " ".repeat(2 << 20) + new String(good.body(), UTF_8);
                yield new Response(good.status(), good.headers(), padded.getBytes(UTF_8), Duration.ZERO);
            }
            case REDIRECT ->
                request.query().containsKey("moved")
                        ? route(request)
                        : Response.empty(302).with("Location", server.url() + request.path() + "?moved=true");
        };
    }

    private Response route(Request request) throws InterruptedException {
        Handler handler = routes.get(request.method() + " " + request.path());
        if (handler != null) {
            return handler.answer(request);
        }
        return routes.keySet().stream().anyMatch(route -> route.endsWith(" " + request.path()))
                ? OktaErrors.okta(405, "E0000022", "The endpoint does not support the provided HTTP method")
                : OktaErrors.okta(404, "E0000007", "Not found: Resource not found");
    }

    private Response metadata(boolean openId) {
        return Response.json(200, OktaMetadata.document(announcedIssuer, issuer() + "/v1", announcedKeysUrl, openId));
    }

    private Response orgMetadata(boolean openId) {
        String v1 = orgIssuer() + "/oauth2/v1";
        return Response.json(200, OktaMetadata.document(orgIssuer(), v1, v1 + "/keys", openId));
    }

    private Response keys(List<Map<String, Object>> entries) throws InterruptedException {
        Thread.sleep(keyDelay.toMillis());
        return Response.json(200, Map.of("keys", entries)).with("Cache-Control", keysCacheControl);
    }
}
