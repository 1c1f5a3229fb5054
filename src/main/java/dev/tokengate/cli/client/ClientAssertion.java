package dev.tokengate.cli.client;

import dev.tokengate.cli.keys.SigningKey;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Client authentication by private_key_jwt (RFC 7523).
 *
 * @param kid null for the JWK's own. None is made up for a PEM key: Okta refuses an id that it does not know.
 */
record ClientAssertion(
        String clientId, SigningKey key, @Nullable String kid, Clock clock) {
    private static final String TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
    private static final Duration LIFE = Duration.ofMinutes(5);

    /** The form fields for one request; an issuer takes each assertion once. */
    Map<String, String> fields(String audience) {
        Instant now = clock.instant();
        Map<String, Object> claims = new HashMap<>(Map.of("iss", clientId, "sub", clientId, "aud", audience));
        claims.put("jti", UUID.randomUUID().toString());
        claims.put("iat", now.getEpochSecond());
        claims.put("exp", now.plus(LIFE).getEpochSecond());
        String keyId = kid != null ? kid : key.jwk().getKeyID();
        String assertion = key.sign(keyId == null ? Map.of() : Map.of("kid", keyId), claims);
        return Map.of("client_assertion_type", TYPE, "client_assertion", assertion);
    }
}
