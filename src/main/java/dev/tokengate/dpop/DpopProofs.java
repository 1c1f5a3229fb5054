package dev.tokengate.dpop;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Urls;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.text.ParseException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.core.OAuth2TokenValidatorResult;
import org.springframework.security.oauth2.jwt.DPoPProofContext;
import org.springframework.security.oauth2.jwt.DPoPProofJwtDecoderFactory;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtException;

/** Verifies DPoP proofs (RFC 9449). Spring Security's decoder checks the type and the signature, and this class the claims. */
public final class DpopProofs {
    public static final List<String> ALGORITHMS = IssuerSettings.PUBLIC_KEY_ALGORITHMS.stream()
            .filter(name -> !name.equals("EdDSA"))
            .toList();

    private static final int MAX_LENGTH = 8 * 1024;

    /** How far a proof's iat may be from now, either way. */
    private static final Duration WINDOW = Duration.ofSeconds(60);

    /** A proof's id is remembered this much longer, since the clocks of a fleet's nodes differ a little. */
    private static final Duration MARGIN = Duration.ofSeconds(10);

    private final JwtDecoder signatures;
    private final ReplayMemory memory;
    private final Clock clock;

    DpopProofs(ReplayMemory memory, @TokengateClock Clock clock) {
        this.memory = memory;
        this.clock = clock;
        // Spring's validators know only eight methods and compare URLs letter by letter. Without them, the context is
        // unused.
        DPoPProofJwtDecoderFactory decoders = new DPoPProofJwtDecoderFactory();
        decoders.setJwtValidatorFactory(unused -> proof -> OAuth2TokenValidatorResult.success());
        this.signatures = decoders.createDecoder(DPoPProofContext.withDPoPProof("unused")
                .method("GET")
                .targetUri("https://localhost")
                .build());
    }

    public void verify(HttpServletRequest request, RequestTarget target, VerifiedJwt token) {
        String text = onlyProofIn(request);
        Claims claims;
        JWK key;
        String thumbprint;
        try {
            signatures.decode(text);
            // Not the decoder's claims: Spring makes up an iat where there is none.
            JWSObject proof = JWSObject.parse(text);
            claims = new Claims(proof.getPayload().toJSONObject());
            key = proof.getHeader().getJWK();
            thumbprint = key.computeThumbprint().toString();
        } catch (ParseException | JOSEException | RuntimeException e) {
            throw invalid(
                    "is not a dpop+jwt with htm, htu, iat and jti, signed (RS, PS or ES) by the public key in its header",
                    Printable.quote(e.getMessage()));
        }
        requireTarget(claims, target);
        Instant issuedAt = claims.time("iat");
        if (issuedAt == null) {
            throw invalid("does not say when it was made (iat)", null);
        }
        if (key instanceof RSAKey rsa
                && rsa.getModulus().decodeToBigInteger().bitLength() < VerificationKey.MIN_RSA_BITS) {
            throw invalid("is signed with an RSA key under 2048 bits", null);
        }
        if (Duration.between(issuedAt, clock.instant()).abs().compareTo(WINDOW) > 0) {
            throw invalid("was not made within a minute of now (iat)", null);
        }
        if (!thumbprint.equals(new Claims(token.caller().claims()).proofKey())) {
            throw invalid("is signed with another key than the token is bound to", null);
        }
        if (!sha256(token.getTokenValue()).equals(claims.text("ath"))) {
            throw invalid("was not made for this token (ath)", null);
        }
        requireFirstUse(claims.text("jti"), thumbprint, issuedAt);
    }

    private static String onlyProofIn(HttpServletRequest request) {
        List<String> proofs = Collections.list(request.getHeaders("DPoP"));
        if (proofs.isEmpty()) {
            throw new Refusal(Reason.PROOF_REQUIRED, "The DPoP scheme needs a proof in the DPoP header.").toException();
        }
        if (proofs.size() > 1 || proofs.get(0).isBlank() || proofs.get(0).length() > MAX_LENGTH) {
            throw invalid("must be one header of at most 8 KiB", null);
        }
        return proofs.get(0);
    }

    private static void requireTarget(Claims claims, RequestTarget target) {
        if (!target.method().equalsIgnoreCase(claims.text("htm"))) {
            throw invalid("was made for another method (htm)", null);
        }
        String url = claims.text("htu");
        if (url == null || !Urls.same(url, target)) {
            throw invalid(
                    "was made for another URL (htu)",
                    "htu is " + Printable.quote(url) + "; the request is " + Printable.quote(target)
                            + ". Behind a proxy, set tokengate.public-url or have the gateway send the original host.");
        }
    }

    /** Last of all, so that a proof which fails anyway takes no room. All nodes of a fleet must form the same id. */
    private void requireFirstUse(@Nullable String jti, String thumbprint, Instant issuedAt) {
        if (jti == null || jti.isBlank()) {
            throw invalid("has no jti", null);
        }
        if (!memory.isFirstUse(
                "dpop " + thumbprint + " " + sha256(jti), issuedAt.plus(WINDOW).plus(MARGIN))) {
            throw new Refusal(
                            Reason.PROOF_REPLAYED,
                            "The DPoP proof has been used before. Make a new one for each request.")
                    .toException();
        }
    }

    private static String sha256(String text) {
        try {
            return Base64URL.encode(MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8)))
                    .toString();
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JDK has SHA-256", e);
        }
    }

    private static JwtException invalid(String problem, @Nullable String hint) {
        return new Refusal(Reason.PROOF_INVALID, "The DPoP proof " + problem + ".", hint).toException();
    }
}
