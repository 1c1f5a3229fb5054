import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jose.util.JSONObjectUtils;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** An issuer on loopback that publishes keys and signs tokens of Okta's shape. */
final class Issuer implements AutoCloseable {
    static final int TOKENS = 10_000;

    final AtomicInteger refusedCalls = new AtomicInteger();
    final RSAKey key = newKey();
    final List<String> tokens;
    volatile boolean down;

    private final List<JWK> published = new CopyOnWriteArrayList<>(List.of(key));
    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);

    Issuer() throws IOException, JOSEException {
        server.createContext("/", this::answer);
        server.start();
        tokens = sign(TOKENS);
    }

    List<String> sign(int count) {
        return IntStream.range(0, count)
                .parallel()
                .mapToObj(i -> token(key, "orders:read"))
                .toList();
    }

    static RSAKey newKey() throws JOSEException {
        return new RSAKeyGenerator(2048)
                .keyIDFromThumbprint(true)
                .keyUse(KeyUse.SIGNATURE)
                .algorithm(JWSAlgorithm.RS256)
                .generate();
    }

    static String newId() {
        byte[] random = new byte[32];
        ThreadLocalRandom.current().nextBytes(random);
        return "AT." + Base64.getUrlEncoder().withoutPadding().encodeToString(random);
    }

    String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort() + "/oauth2/default";
    }

    void publish(RSAKey next) {
        published.add(next);
    }

    String template() {
        return url().replace("/default", "/{tenant}");
    }

    /** As many tokens as {@link #tokens}, from each tenant in turn. */
    List<String> ofTenants(int tenants) {
        return IntStream.range(0, TOKENS)
                .parallel()
                .mapToObj(i ->
                        token(template().replace("{tenant}", "tenant" + (1000 + i % tenants)), key, "orders:read"))
                .toList();
    }

    String token(RSAKey signingKey, String scope) {
        return token(url(), signingKey, scope);
    }

    String shortLivedToken(int seconds) {
        return token(url(), key, "orders:read", seconds);
    }

    private String token(String issuer, RSAKey signingKey, String scope) {
        return token(issuer, signingKey, scope, 4 * 3600);
    }

    private String token(String issuer, RSAKey signingKey, String scope, int seconds) {
        long now = Instant.now().getEpochSecond();
        int user = ThreadLocalRandom.current().nextInt(100_000, 1_000_000);
        Map<String, Object> claims =
                new HashMap<>(Map.of("ver", 1, "jti", newId(), "iss", issuer, "aud", "api://default"));
        claims.putAll(Map.of("iat", now, "exp", now + seconds, "auth_time", now, "cid", "0oa1b2c3d4e5f6g7h8i9"));
        claims.putAll(Map.of("uid", "00u1a2b3c4d5e6" + user, "sub", "user" + user + "@example.com"));
        claims.put("scp", List.of("openid", "profile", scope));
        JWSObject token = new JWSObject(
                new JWSHeader.Builder(JWSAlgorithm.RS256)
                        .keyID(signingKey.getKeyID())
                        .build(),
                new Payload(claims));
        try {
            token.sign(new RSASSASigner(signingKey));
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
        return token.serialize();
    }

    /** Each token with its neighbour's signature. */
    List<String> badlySigned() {
        return IntStream.range(0, TOKENS)
                .mapToObj(i -> {
                    String own = tokens.get(i);
                    String other = tokens.get((i + 1) % TOKENS);
                    return own.substring(0, own.lastIndexOf('.')) + other.substring(other.lastIndexOf('.'));
                })
                .toList();
    }

    /** Three parts, but the payload's JSON breaks off near its end: the costliest way to be malformed. */
    List<String> malformed() {
        return tokens.stream()
                .map(token -> token.substring(0, token.lastIndexOf('.') - 8) + token.substring(token.lastIndexOf('.')))
                .toList();
    }

    void writePublicKey(Path file) throws IOException, JOSEException {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'})
                .encodeToString(key.toPublicKey().getEncoded());
        Files.writeString(file, "-----BEGIN PUBLIC KEY-----\n" + body + "\n-----END PUBLIC KEY-----\n");
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            if (down) {
                refusedCalls.incrementAndGet();
                exchange.sendResponseHeaders(503, -1);
                return;
            }
            // Every tenant publishes the same key, which the server still fetches and holds once for each.
            String path = exchange.getRequestURI().getPath();
            String name = url().replace("/oauth2/default", path.replaceFirst("/\\.well-known/.*", ""));
            Map<String, Object> document = path.endsWith("/keys")
                    ? new JWKSet(published).toJSONObject()
                    : Map.of("issuer", name, "jwks_uri", name + "/v1/keys", "token_endpoint", name + "/v1/token");
            byte[] body = JSONObjectUtils.toJSONString(document).getBytes(StandardCharsets.UTF_8);
            exchange.getResponseHeaders().add("Content-Type", "application/json");
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        }
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
