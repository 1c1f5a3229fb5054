package dev.tokengate.cli.client;

import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.Payload;
import dev.tokengate.cli.keys.SigningKey;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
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
    private static final Duration LIFE = Duration.ofMinutes(5);

    /** The form fields for one request; an issuer takes each assertion once. */
    Map<String, String> fields(String audience) {
        Instant now = clock.instant();
        Map<String, Object> claims = Map.of(
                "iss",
                clientId,
                "sub",
                clientId,
                "aud",
                audience,
                "jti",
                UUID.randomUUID().toString(),
                "iat",
                now.getEpochSecond(),
                "exp",
                now.plus(LIFE).getEpochSecond());
        JWSHeader header =
                key.header().keyID(kid != null ? kid : key.jwk().getKeyID()).build();
        return Map.of(
                "client_assertion_type",
                "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
                "client_assertion",
                SigningKey.sign(header, new Payload(claims), key.signer()));
    }
}
