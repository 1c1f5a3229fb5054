package dev.tokengate.testing;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.JWK;
import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.LoopbackServer.Response;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** Issuers at {@code /ANY/REALM} on loopback, each with an ES256 key of its own. */
public final class FakeRealms implements AutoCloseable {
    private final Map<String, JWK> keys = new ConcurrentHashMap<>();
    private final Map<String, LoopbackServer.Handler> overrides = new ConcurrentHashMap<>();
    private final List<String> paths = new CopyOnWriteArrayList<>();
    private final LoopbackServer server = new LoopbackServer(null, this::answer);

    public String url() {
        return server.url();
    }

    /** A token of the realm at a path such as {@code /realms/acme}, which this creates if need be. */
    public TokenBuilder token(String realm) {
        return TokenBuilder.of(keys.computeIfAbsent(realm, name -> TestKeys.ec(Curve.P_256)))
                .claim("iss", url() + realm)
                .claim("aud", FakeOkta.AUDIENCE)
                .claim("sub", "ada")
                .claim("jti", TestKeys.randomId())
                .claim("iat", Instant.now())
                .claim("exp", Instant.now().plusSeconds(86_400))
                .scopes("orders:read");
    }

    /** Answers every request for this realm. */
    public void override(String realm, LoopbackServer.Handler handler) {
        overrides.put(realm, handler);
    }

    public long requestsTo(String pathPrefix) {
        return paths.stream().filter(path -> path.startsWith(pathPrefix)).count();
    }

    private Response answer(Request request) throws InterruptedException {
        paths.add(request.path());
        String realm = request.path().replaceFirst("^(/[^/]+/[^/]+).*", "$1");
        LoopbackServer.Handler override = overrides.get(realm);
        if (override != null) {
            return override.answer(request);
        }
        if (!keys.containsKey(realm)) {
            return Response.json(404, Map.of("error", "Realm does not exist"));
        }
        return Response.json(
                200,
                request.path().endsWith("/keys")
                        ? Map.of("keys", List.of(keys.get(realm).toPublicJWK().toJSONObject()))
                        : Map.of("issuer", url() + realm, "jwks_uri", url() + realm + "/keys"));
    }

    @Override
    public void close() {
        server.close();
    }
}
