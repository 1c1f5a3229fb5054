package dev.tokengate.dpop;

import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Urls;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.text.Printable;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.UnverifiedToken;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Clock;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NoOpCache;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.jwt.DPoPProofContext;
import org.springframework.security.oauth2.jwt.DPoPProofJwtDecoderFactory;
import org.springframework.security.oauth2.jwt.DPoPProofReplayValidator;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.security.oauth2.jwt.JwtIssuedAtValidator;
import org.springframework.security.oauth2.jwt.JwtValidationException;

/** Verifies DPoP proofs (RFC 9449) with Spring Security's decoder, and closes the gaps that it leaves. */
public final class DpopProofs {
    public static final List<String> ALGORITHMS = IssuerSettings.PUBLIC_KEY_ALGORITHMS.stream()
            .filter(name -> !name.equals("EdDSA"))
            .toList();

    private static final int MAX_LENGTH = 8 * 1024;

    /** How far a proof's iat may be from now, either way. */
    private static final Duration WINDOW = Duration.ofSeconds(60);

    // Spring knows only eight methods and compares URLs letter by letter, so we compare those two ourselves.
    private static final String AGREED_METHOD = "GET";
    private static final String AGREED_URL = "https://agreed.invalid";

    /** Freshness, the key's thumbprint, the token's hash, and last of all single use. */
    private final Function<DPoPProofContext, OAuth2TokenValidator<Jwt>> springsChecks;

    DpopProofs(ReplayMemory memory, Clock clock) {
        JwtIssuedAtValidator fresh = new JwtIssuedAtValidator(true);
        fresh.setClock(clock);
        fresh.setClockSkew(WINDOW);
        DPoPProofReplayValidator once = new DPoPProofReplayValidator(new SeenProofs(memory));
        once.setClock(clock);
        once.setClockSkew(WINDOW);
        this.springsChecks = DPoPProofJwtDecoderFactory.createDefaultJwtValidatorFactory(List.of(fresh, once));
    }

    public void verify(HttpServletRequest request, RequestTarget target, VerifiedJwt token) {
        String proof = onlyProofIn(request);
        DPoPProofContext context = DPoPProofContext.withDPoPProof(proof)
                .method(AGREED_METHOD)
                .targetUri(AGREED_URL)
                .accessToken(token)
                .build();
        DPoPProofJwtDecoderFactory decoders = new DPoPProofJwtDecoderFactory();
        decoders.setJwtValidatorFactory(
                same -> signed -> springsChecks.apply(context).validate(agreedWith(target, signed)));
        try {
            decoders.createDecoder(context).decode(proof);
        } catch (RefusedException | CannotCheckException e) {
            throw e;
        } catch (JwtValidationException e) {
            throw invalid(explain(String.valueOf(e.getErrors().iterator().next().getDescription())), null);
        } catch (RuntimeException e) {
            throw invalid(
                    "is not a dpop+jwt with htm, htu, iat and jti, signed (RS, PS or ES) by the public key in its header",
                    Printable.quote(e.getMessage()));
        }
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

    /** Our own checks. What passes them goes on to Spring's with the agreed method and URL in place of its own. */
    private static Jwt agreedWith(RequestTarget target, Jwt proof) {
        Claims claims = new Claims(proof.getClaims());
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
        // Spring makes up an iat from exp where there is none.
        if (proof.getExpiresAt() != null
                && UnverifiedToken.parse(proof.getTokenValue()).claims().get("iat") == null) {
            throw invalid("does not say when it was made (iat)", null);
        }
        if (hasWeakKey(proof)) {
            throw invalid("is signed with an RSA key under 2048 bits", null);
        }
        Map<String, Object> agreed = new HashMap<>(proof.getClaims());
        agreed.putAll(Map.of("htm", AGREED_METHOD, "htu", AGREED_URL));
        return new Jwt(proof.getTokenValue(), proof.getIssuedAt(), proof.getExpiresAt(), proof.getHeaders(), agreed);
    }

    private static boolean hasWeakKey(Jwt proof) {
        return proof.getHeaders().get("jwk") instanceof Map<?, ?> key
                && key.get("n") instanceof String modulus
                && new Base64URL(modulus).decodeToBigInteger().bitLength() < VerificationKey.MIN_RSA_BITS;
    }

    /** Spring's descriptions name the claim that failed. */
    private static String explain(String description) {

        if (description.contains("iat")) {
            return "was not made within a minute of now (iat)";
        }
        if (description.contains("jkt")) {
            return "is signed with another key than the token is bound to";
        }
        return description.contains("ath") ? "was not made for this token (ath)" : "has no jti";
    }

    private static JwtException invalid(String problem, @Nullable String hint) {
        return new Refusal(Reason.PROOF_INVALID, "The DPoP proof " + problem + ".", hint).toException();
    }

    /** Spring's replay check, on our memory. Its own has a cap for each key, and calls a full memory a replay. */
    private static final class SeenProofs extends NoOpCache {
        /** Nodes' clocks differ a little. */
        private static final Duration MARGIN = Duration.ofSeconds(10);

        private final ReplayMemory memory;

        SeenProofs(ReplayMemory memory) {
            super("proofs");
            this.memory = memory;
        }

        @Override
        public @Nullable ValueWrapper putIfAbsent(Object hashedId, @Nullable Object value) {
            DPoPProofReplayValidator.CacheValue proof = (DPoPProofReplayValidator.CacheValue) requireNonNull(value);
            if (!memory.isFirstUse(
                    "dpop " + proof.getJwkThumbprint() + " " + hashedId,
                    proof.getExpiresAt().plus(MARGIN))) {
                throw new Refusal(
                                Reason.PROOF_REPLAYED,
                                "The DPoP proof has been used before. Make a new one for each request.")
                        .toException();
            }
            return null;
        }
    }
}
