package dev.tokengate.dpop;

import static dev.tokengate.key.VerificationKey.MIN_RSA_BITS;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Urls;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Reason;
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
import org.springframework.lang.Contract;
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

    /** A little longer than that, since the clocks of a fleet's nodes differ. */
    private static final Duration REMEMBERED = WINDOW.plusSeconds(10);

    private final JwtDecoder signatures;
    private final ReplayMemory memory;
    private final Clock clock;

    DpopProofs(ReplayMemory memory, @TokengateClock Clock clock) {
        this.memory = memory;
        this.clock = clock;
        // Spring's validators know only eight methods and compare URLs letter by letter. Only they use the context.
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
        require(target.method().equalsIgnoreCase(claims.text("htm")), "was made for another method (htm)");
        String url = claims.text("htu");
        if (url == null || !Urls.same(url, target)) {
            throw invalid(
                    "was made for another URL (htu)",
                    "htu is " + Printable.quote(url) + "; the request is " + Printable.quote(target)
                            + ". Behind a proxy, set tokengate.public-url or have the gateway send the original host.");
        }
        Instant issuedAt = claims.time("iat");
        require(issuedAt != null, "does not say when it was made (iat)");
        require(
                !(key instanceof RSAKey rsa)
                        || rsa.getModulus().decodeToBigInteger().bitLength() >= MIN_RSA_BITS,
                "is signed with an RSA key under 2048 bits");
        Duration age = Duration.between(issuedAt, clock.instant());
        require(age.abs().compareTo(WINDOW) <= 0, "was not made within a minute of now (iat)");
        String boundKey = new Claims(token.caller().claims()).proofKey();
        require(thumbprint.equals(boundKey), "is signed with another key than the token is bound to");
        require(tokenHash(token.getTokenValue()).equals(claims.text("ath")), "was not made for this token (ath)");
        String jti = claims.text("jti");
        require(jti != null && !jti.isBlank(), "has no jti");
        // Last of all, so that a proof which fails anyway takes no room. All nodes of a fleet must form the same id.
        if (!memory.isFirstUse("dpop " + thumbprint + " " + tokenHash(jti), issuedAt.plus(REMEMBERED))) {
            String detail = "The DPoP proof has been used before. Make a new one for each request.";
            throw Reason.PROOF_REPLAYED.exception(detail);
        }
    }

    private static String onlyProofIn(HttpServletRequest request) {
        List<String> proofs = Collections.list(request.getHeaders("DPoP"));
        if (proofs.isEmpty()) {
            throw Reason.PROOF_REQUIRED.exception("The DPoP scheme needs a proof in the DPoP header.");
        }
        String proof = proofs.get(0);
        require(
                proofs.size() == 1 && !proof.isBlank() && proof.length() <= MAX_LENGTH,
                "must be one header of at most 8 KiB");
        return proof;
    }

    /** The value of a proof's {@code ath} claim. */
    public static String tokenHash(String token) {
        try {
            return Base64URL.encode(MessageDigest.getInstance("SHA-256").digest(token.getBytes(UTF_8)))
                    .toString();
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JDK has SHA-256", e);
        }
    }

    @Contract("false, _ -> fail")
    private static void require(boolean met, String problem) {
        if (!met) {
            throw invalid(problem, null);
        }
    }

    private static JwtException invalid(String problem, @Nullable String hint) {
        return Reason.PROOF_INVALID.exception("The DPoP proof " + problem + ".", hint);
    }
}
