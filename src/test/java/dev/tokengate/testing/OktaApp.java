package dev.tokengate.testing;

import com.nimbusds.jose.jwk.JWK;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** An app registered with {@link FakeOkta}, and what an admin can set on it. */
public final class OktaApp {
    final String id;
    final String secret;
    final List<JWK> keys = new CopyOnWriteArrayList<>();
    volatile List<String> grants = List.of("client_credentials", "refresh_token", OktaMetadata.DEVICE_GRANT);
    volatile boolean dpopRequired;
    volatile Duration refreshGrace = Duration.ZERO;
    volatile boolean rotatesRefreshTokens = true;

    OktaApp(String id, String secret) {
        this.id = id;
        this.secret = secret;
    }

    /** Accepts private_key_jwt assertions signed with this key. */
    public OktaApp key(JWK key) {
        keys.add(key.toPublicJWK());
        return this;
    }

    public OktaApp grants(String... grantTypes) {
        grants = List.of(grantTypes);
        return this;
    }

    public OktaApp requireDpop(boolean required) {
        dpopRequired = required;
        return this;
    }

    public OktaApp rotateRefreshTokens(boolean rotate) {
        rotatesRefreshTokens = rotate;
        return this;
    }

    /** How long a rotated refresh token lives on. Okta's default is 30 s; here it is none, so that reuse shows. */
    public OktaApp refreshGrace(Duration grace) {
        refreshGrace = grace;
        return this;
    }
}
