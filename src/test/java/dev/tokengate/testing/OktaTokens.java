package dev.tokengate.testing;

import com.nimbusds.jwt.SignedJWT;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Issues tokens and knows which are still alive. */
final class OktaTokens {
    private final FakeOkta okta;
    private final Map<String, Map<String, Object>> opaque = new HashMap<>();
    private final Map<String, SignIn> byRefreshToken = new HashMap<>();
    private final Map<String, Instant> retiredAt = new HashMap<>();
    private final Set<String> revoked = new HashSet<>();

    OktaTokens(FakeOkta okta) {
        this.okta = okta;
    }

    String opaque(Map<String, Object> claims) {
        String token = TestKeys.randomId();
        opaque.put(token, claims);
        return token;
    }

    Map<String, Object> forClient(OktaApp app, List<String> scopes, String thumbprint, boolean org) {
        TokenBuilder token = org ? okta.orgToken() : okta.token();
        return reply(token.without("uid").claim("sub", app.id), app, scopes, thumbprint);
    }

    Map<String, Object> forUser(OktaApp app, List<String> scopes, String thumbprint) {
        SignIn signIn = new SignIn(app, scopes, thumbprint, Instant.now(), new ArrayList<>());
        return userReply(
                signIn, scopes, thumbprint, scopes.contains("offline_access") ? newRefreshToken(signIn) : null);
    }

    /** With no scopes, those of the sign-in are granted. */
    Map<String, Object> refresh(OktaApp app, String token, List<String> scopes, String thumbprint) {
        SignIn signIn = byRefreshToken.get(token);
        boolean own = signIn != null && signIn.app() == app;
        if (own && spent(token)) {
            // Reuse means that the token may be stolen, so all that came of the sign-in ends.
            revoked.addAll(signIn.tokens());
        }
        if (!own || revoked.contains(token)) {
            throw new Refusal(400, "invalid_grant", "The refresh token is invalid or expired.");
        }
        if (signIn.thumbprint() != null && !signIn.thumbprint().equals(thumbprint)) {
            throw new Refusal(400, "invalid_dpop_proof", "The refresh token is bound to another key.");
        }
        if (!signIn.scopes().containsAll(scopes)) {
            throw new Refusal(400, "invalid_scope", "The scopes exceed those of the refresh token.");
        }
        String next = token;
        if (app.rotatesRefreshTokens) {
            retiredAt.putIfAbsent(token, Instant.now());
            next = newRefreshToken(signIn);
        }
        return userReply(signIn, scopes.isEmpty() ? signIn.scopes() : scopes, thumbprint, next);
    }

    void revoke(String token) {
        revoked.addAll(
                byRefreshToken.containsKey(token) ? byRefreshToken.get(token).tokens() : List.of(token));
    }

    void describeAs(String token, Map<String, Object> claims) {
        opaque.put(token, claims);
    }

    /** The introspection reply for a token that is alive at this issuer; otherwise null. */
    Map<String, Object> describe(String token, String issuer) {
        if (revoked.contains(token)) {
            return null;
        }
        if (byRefreshToken.containsKey(token)) {
            return spent(token) || !issuer.equals(okta.issuer()) ? null : describe(byRefreshToken.get(token));
        }
        Map<String, Object> claims = opaque.containsKey(token) ? opaque.get(token) : signedClaims(token);
        boolean alive = issuer.equals(claims.get("iss"))
                && claims.get("exp") instanceof Number expiry
                && expiry.longValue() > Instant.now().getEpochSecond();
        return alive ? describe(claims) : null;
    }

    // Like Okta's, this says Bearer and leaves out aud, iss and jti.
    private static Map<String, Object> describe(SignIn signIn) {
        Map<String, Object> claims = Json.object("cid", signIn.app().id, "scp", signIn.scopes());
        claims.put("sub", FakeOkta.SUBJECT);
        claims.put("uid", FakeOkta.USER_ID);
        claims.put("exp", signIn.time().plus(Duration.ofDays(7)).getEpochSecond());
        return describe(claims);
    }

    private static Map<String, Object> describe(Map<String, Object> claims) {
        Map<String, Object> reply = new LinkedHashMap<>(claims);
        reply.put("active", true);
        reply.put("token_type", "Bearer");
        reply.put("client_id", reply.remove("cid"));
        if (reply.remove("scp") instanceof List<?> scopes) {
            reply.put(
                    "scope",
                    String.join(" ", scopes.stream().map(String::valueOf).toList()));
        }
        if (claims.containsKey("uid")) {
            reply.put("username", claims.get("sub"));
        }
        reply.remove("ver");
        reply.values().removeIf(Objects::isNull);
        return reply;
    }

    private Map<String, Object> signedClaims(String token) {
        try {
            SignedJWT jwt = SignedJWT.parse(token);
            Map<String, Object> claims = jwt.getPayload().toJSONObject();
            return claims != null
                            && Signatures.holds(jwt, okta.ownKey(jwt.getHeader().getKeyID()))
                    ? claims
                    : Map.of();
        } catch (ParseException e) {
            return Map.of();
        }
    }

    private boolean spent(String refreshToken) {
        Instant retired = retiredAt.get(refreshToken);
        return retired != null
                && !Instant.now()
                        .isBefore(retired.plus(byRefreshToken.get(refreshToken).app().refreshGrace));
    }

    private String newRefreshToken(SignIn signIn) {
        String token = TestKeys.randomId();
        byRefreshToken.put(token, signIn);
        signIn.tokens().add(token);
        return token;
    }

    private Map<String, Object> userReply(SignIn signIn, List<String> scopes, String thumbprint, String refreshToken) {
        Map<String, Object> reply =
                reply(okta.token().claim("auth_time", signIn.time()), signIn.app(), scopes, thumbprint);
        signIn.tokens().add((String) reply.get("access_token"));
        if (refreshToken != null) {
            reply.put("refresh_token", refreshToken);
        }
        if (scopes.contains("openid")) {
            reply.put(
                    "id_token",
                    okta.idToken()
                            .claim("aud", signIn.app().id)
                            .claim("auth_time", signIn.time())
                            .sign());
        }
        return reply;
    }

    private static Map<String, Object> reply(TokenBuilder token, OktaApp app, List<String> scopes, String thumbprint) {
        token.claim("cid", app.id).claim("scp", scopes);
        if (thumbprint != null) {
            token.claim("cnf", Map.of("jkt", thumbprint));
        }
        Map<String, Object> reply =
                Json.object("token_type", thumbprint == null ? "Bearer" : "DPoP", "expires_in", 3600);
        reply.put("access_token", token.sign());
        reply.put("scope", String.join(" ", scopes));
        return reply;
    }

    private record SignIn(OktaApp app, List<String> scopes, String thumbprint, Instant time, List<String> tokens) {}
}
