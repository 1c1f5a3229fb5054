package dev.tokengate.cli.keys;

import static dev.tokengate.cli.shell.Failure.require;

import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.OctetKeyPair;
import dev.tokengate.dpop.DpopProofs;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Makes DPoP proofs (RFC 9449). */
public final class DpopKey {
    private final SigningKey key;
    private final String thumbprint;
    private final Clock clock;

    public DpopKey(Path file, Clock clock) {
        this.key = SigningKey.read(file);
        this.thumbprint = thumbprintOf(key.jwk());
        this.clock = clock;
    }

    /** Refuses a key whose proofs the server would refuse. */
    public static String thumbprintOf(JWK key) {
        require(!(key instanceof OctetKeyPair), "A DPoP key must be RSA or EC.", "Use `tokengate keygen --alg ES256`.");
        return SigningKey.thumbprint(key);
    }

    String thumbprint() {
        return thumbprint;
    }

    /** @param accessToken the token that the proof goes with; null at a token endpoint */
    public String proof(String method, URI url, @Nullable String accessToken, @Nullable String nonce) {
        Map<String, Object> claims = new LinkedHashMap<>();
        claims.put("jti", UUID.randomUUID().toString());
        claims.put("htm", method);
        String path = url.getRawPath().isEmpty() ? "/" : url.getRawPath();
        claims.put("htu", url.getScheme() + "://" + url.getRawAuthority() + path);
        claims.put("iat", clock.instant().getEpochSecond());
        if (nonce != null) {
            claims.put("nonce", nonce);
        }
        if (accessToken != null) {
            claims.put("ath", DpopProofs.tokenHash(accessToken));
        }
        // Only the members that make up the public key: others, such as key_ops, describe the private one.
        return key.sign(Map.of("typ", "dpop+jwt", "jwk", key.jwk().getRequiredParams()), claims);
    }
}
