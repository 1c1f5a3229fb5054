package dev.tokengate.credential;

import dev.tokengate.dpop.DpopProofs;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import org.springframework.http.HttpHeaders;

/** Finds a request's token, and verifies it together with what its way of travelling needs: a proof, or a CSRF header. */
public final class Credentials {
    private final TokenDecoder decoder;
    private final DpopProofs proofs;
    private final TokenCookie cookie;

    Credentials(TokenDecoder decoder, DpopProofs proofs, TokenCookie cookie) {
        this.decoder = decoder;
        this.proofs = proofs;
        this.cookie = cookie;
    }

    /** @throws RefusedException when there is none, saying what was found instead */
    public String tokenIn(HttpServletRequest request) {
        return Credential.in(request, cookie).token();
    }

    /** Whether the token comes in a way that Spring's bearer filter does not take. */
    public boolean hasProofOrCookie(HttpServletRequest request) {
        return request.getHeader(HttpHeaders.AUTHORIZATION) == null
                ? cookie.tokenIn(request) != null
                : Credential.usesDpop(request);
    }

    public VerifiedJwt verify(HttpServletRequest request, RequestTarget target) {
        Credential credential = Credential.in(request, cookie);
        boolean withProof = credential.kind() == Credential.Kind.DPOP;
        VerifiedJwt token =
                decoder.decode(credential.token(), withProof ? Presentation.WITH_PROOF : Presentation.BEARER);
        try {
            if (withProof) {
                proofs.verify(request, target, token);
            } else if (credential.kind() == Credential.Kind.COOKIE) {
                cookie.requireCsrfProof(request, target);
            }
            return token;
        } catch (RefusedException | CannotCheckException e) {
            throw e.refusal().about(token).toException();
        }
    }
}
