package dev.tokengate.testing;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.tokengate.testing.LoopbackServer.Request;
import java.text.ParseException;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** DPoP proofs at the token endpoint, with Okta's demand for a nonce. */
final class OktaDpop {
    private final String nonce = TestKeys.randomId().substring(0, 32);
    private final Set<String> spent = new HashSet<>();

    /** The thumbprint of the proof's key, or null if there is no proof and the app needs none. */
    String thumbprint(Request request, String url, OktaApp app) {
        List<String> proofs = request.headers().getOrDefault("DPoP", List.of());
        if (proofs.isEmpty()) {
            require(!app.dpopRequired, "header is missing");
            return null;
        }
        require(proofs.size() == 1, "header was sent more than once");
        try {
            SignedJWT proof = SignedJWT.parse(proofs.get(0));
            JWK key = proof.getHeader().getJWK();
            require(new JOSEObjectType("dpop+jwt").equals(proof.getHeader().getType()), "typ is invalid");
            require(Signatures.holds(proof, key), "signature is invalid");
            check(proof.getJWTClaimsSet(), url);
            return key.computeThumbprint().toString();
        } catch (ParseException | JOSEException e) {
            throw invalid("is malformed");
        }
    }

    private void check(JWTClaimsSet claims, String url) {
        require("POST".equals(claims.getClaim("htm")), "htm is invalid");
        require(url.equals(claims.getClaim("htu")), "htu is invalid");
        require(claims.getIssueTime() != null, "iat is missing");
        Instant issued = claims.getIssueTime().toInstant();
        require(!issued.isAfter(Instant.now()), "was issued in the future");
        require(issued.isAfter(Instant.now().minusSeconds(300)), "is more than five minutes old");
        if (!nonce.equals(claims.getClaim("nonce"))) {
            throw new Refusal(
                    OktaErrors.oauth(400, "use_dpop_nonce", "Authorization server requires nonce in DPoP proof.")
                            .with("dpop-nonce", nonce));
        }
        require(claims.getJWTID() != null, "jti is missing");
        require(spent.add(claims.getJWTID()), "has already been used");
    }

    private static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw invalid(otherwise);
        }
    }

    private static Refusal invalid(String problem) {
        return new Refusal(400, "invalid_dpop_proof", "The DPoP proof JWT " + problem + ".");
    }
}
