package dev.tokengate.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.tokengate.testing.LoopbackServer.Request;
import java.text.ParseException;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** Client authentication. Unlike a real app, one here may use any method that it has credentials for. */
final class OktaClients {
    private static final String JWT_BEARER = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
    private static final String FAILED =
            "Client authentication failed. Either the client or the client credentials are invalid.";

    final Map<String, OktaApp> apps = new HashMap<>();
    int unknownClientStatus = 400;
    private final Set<String> spentAssertions = new HashSet<>();

    OktaApp authenticate(Request request, String url) {
        Map<String, String> form = request.form();
        String basic = request.header("Authorization");
        String secret = form.get("client_secret");
        String assertion = form.get("client_assertion");
        if (request.query().keySet().stream().anyMatch(name -> name.matches("client_(secret|assertion)"))) {
            throw new Refusal(400, "invalid_request", "Client credentials cannot be sent in the query.");
        }
        if (Stream.of(basic, secret, assertion).filter(Objects::nonNull).count() > 1) {
            throw new Refusal(400, "invalid_request", "Cannot supply multiple client credentials.");
        }
        if (basic != null) {
            return byBasic(basic);
        }
        if (assertion != null) {
            require(JWT_BEARER.equals(form.get("client_assertion_type")), "The client_assertion_type is invalid.");
            return byAssertion(assertion, url);
        }
        require(form.containsKey("client_id"), "No client credentials found.");
        if (secret != null) {
            return bySecret(form.get("client_id"), secret);
        }
        OktaApp app = find(form.get("client_id"));
        require(app.secret == null && app.keys.isEmpty(), FAILED);
        return app;
    }

    // Okta documents no form-decoding of the two parts.
    private OktaApp byBasic(String header) {
        require(header.matches("(?i)Basic ([a-z0-9+/]{4})*([a-z0-9+/]{2}==|[a-z0-9+/]{3}=)?"), FAILED);
        String[] pair = new String(Base64.getDecoder().decode(header.substring(6)), UTF_8).split(":", 2);
        require(pair.length == 2, FAILED);
        return bySecret(pair[0], pair[1]);
    }

    private OktaApp bySecret(String id, String secret) {
        OktaApp app = find(id);
        require(secret.equals(app.secret), "The client secret supplied for a confidential client is invalid.");
        return app;
    }

    private OktaApp byAssertion(String assertion, String url) {
        try {
            SignedJWT jwt = SignedJWT.parse(assertion);
            JWTClaimsSet claims = jwt.getJWTClaimsSet();
            OktaApp app = find(claims.getSubject());
            String kid = jwt.getHeader().getKeyID();
            List<JWK> keys = app.keys.stream()
                    .filter(key -> kid == null || kid.equals(key.getKeyID()))
                    .toList();
            require(!keys.isEmpty(), "The client_assertion JWT kid is invalid.");
            require(
                    keys.stream().anyMatch(key -> Signatures.holds(jwt, key)),
                    "The client_assertion signature is invalid.");
            require(app.id.equals(claims.getIssuer()), "The client_assertion issuer and subject must match.");
            require(
                    claims.getAudience().equals(List.of(url)),
                    "The client_assertion audience must be the endpoint invoked.");
            checkTimes(claims);
            require(
                    claims.getJWTID() == null || spentAssertions.add(claims.getJWTID()),
                    "The client_assertion has already been used.");
            return app;
        } catch (ParseException e) {
            throw invalidClient("The client_assertion is not a valid JWT.");
        }
    }

    private static void checkTimes(JWTClaimsSet claims) {
        Instant now = Instant.now();
        require(claims.getExpirationTime() != null, "The client_assertion has no expiration.");
        Instant expiry = claims.getExpirationTime().toInstant();
        require(expiry.isAfter(now), "The client_assertion is expired.");
        require(!expiry.isAfter(now.plusSeconds(3600)), "The client_assertion expires too far in the future.");
        require(
                claims.getIssueTime() == null
                        || !claims.getIssueTime().toInstant().isAfter(now),
                "The client_assertion was issued in the future.");
    }

    private OktaApp find(String id) {
        if (!apps.containsKey(id)) {
            throw new Refusal(
                    OktaErrors.okta(unknownClientStatus, "invalid_client", "Invalid value for 'client_id' parameter."));
        }
        return apps.get(id);
    }

    private static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw invalidClient(otherwise);
        }
    }

    private static Refusal invalidClient(String description) {
        return new Refusal(
                OktaErrors.oauth(401, "invalid_client", description).with("WWW-Authenticate", "Basic realm=\"Okta\""));
    }
}
