package dev.tokengate.deploy;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.LoopbackServer.Response;
import dev.tokengate.testing.TokenBuilder;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import tools.jackson.databind.node.ObjectNode;

/** An issuer that registers any client and signs in one user at once. It takes the audience from RFC 8707's resource. */
final class ResourceIssuer implements AutoCloseable {
    static final String USER = "alice@example.com";
    static final String OWN_AUDIENCE = "api://default";

    private final RSAKey key = new RSAKeyGenerator(2048).keyID("only").generate();
    private final Map<String, Map<String, String>> grants = new ConcurrentHashMap<>();
    private final List<String> resources;
    private final LoopbackServer server = new LoopbackServer(null, this::answer);

    /** @param resources those that it knows; for any other it ignores the parameter, and uses its own audience */
    ResourceIssuer(List<String> resources) throws JOSEException {
        this.resources = resources;
    }

    String url() {
        return server.url();
    }

    String token(String audience, String scope) {
        return TokenBuilder.of(key)
                .claim("iss", url())
                .claim("sub", USER)
                .claim("aud", audience)
                .claim("scope", scope)
                .claim("iat", Instant.now())
                .claim("exp", Instant.now().plusSeconds(3600))
                .sign();
    }

    private Response answer(Request request) {
        return switch (request.path()) {
            case "/.well-known/oauth-authorization-server", "/.well-known/openid-configuration" ->
                Response.json(
                        200,
                        Map.of(
                                "issuer", url(),
                                "jwks_uri", url() + "/keys",
                                "registration_endpoint", url() + "/register",
                                "authorization_endpoint", url() + "/authorize",
                                "token_endpoint", url() + "/token",
                                "response_types_supported", List.of("code"),
                                "code_challenge_methods_supported", List.of("S256")));
            case "/keys" -> Response.json(200, new JWKSet(key).toJSONObject());
            case "/register" ->
                Response.json(201, ((ObjectNode) Json.read(request.body())).put("client_id", "registered"));
            case "/authorize" -> {
                String code = UUID.randomUUID().toString();
                grants.put(code, request.query());
                yield Response.empty(302).with("Location", request.query().get("redirect_uri") + "?code=" + code);
            }
            case "/token" -> redeem(request.form());
            default -> Response.empty(404);
        };
    }

    private Response redeem(Map<String, String> form) {
        Map<String, String> grant = grants.remove(form.get("code"));
        String resource = form.get("resource");
        if (!resource.equals(grant.get("resource"))) {
            return Response.json(400, Map.of("error", "invalid_target"));
        }
        String token = token(resources.contains(resource) ? resource : OWN_AUDIENCE, grant.get("scope"));
        return Response.json(200, Map.of("access_token", token, "token_type", "Bearer", "expires_in", 3600));
    }

    @Override
    public void close() {
        server.close();
    }
}
