package dev.tokengate.access;

import dev.tokengate.credential.Target;
import dev.tokengate.credential.Credential;
import dev.tokengate.credential.Proofs;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.credential.TokenCookie;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Clock;
import java.time.Duration;
import org.springframework.stereotype.Component;

/**
 * The two questions that every entrance asks: who is calling, and may they? A "no" is a {@link RefusedException}, and
 * a "cannot tell" a {@link CannotCheckException}.
 */
@Component
public final class Gate {
    private final TokenDecoder decoder;
    private final Proofs proofs;
    private final TokenCookie cookie;
    private final PublicUrl publicUrl;
    private final Duration clockSkew;
    private final Clock clock;

    Gate(TokenDecoder decoder, Proofs proofs, TokenCookie cookie, PublicUrl publicUrl, Settings settings, Clock clock) {
        this.decoder = decoder;
        this.proofs = proofs;
        this.cookie = cookie;
        this.publicUrl = publicUrl;
        this.clockSkew = settings.clockSkew();
        this.clock = clock;
    }

    VerifiedJwt authenticate(HttpServletRequest request) {
        return authenticate(request, publicUrl.targetOf(request));
    }

    public VerifiedJwt authenticate(HttpServletRequest request, Target target) {
        Credential credential = Credential.in(request, cookie);
        boolean withProof = credential.kind() == Credential.Kind.DPOP;
        VerifiedJwt token =
                decoder.decode(credential.token(), withProof ? Presentation.WITH_PROOF : Presentation.BEARER);
        if (withProof) {
            proofs.verify(request, target, token);
        } else if (credential.kind() == Credential.Kind.COOKIE) {
            cookie.requireCsrfProof(request, target);
        }
        return token;
    }

    public void authorize(VerifiedJwt token, Requirement requirement) {
        Refusal objection = requirement.objectionTo(token.caller());
        // Only then: a user should not sign in again just to learn that a scope is missing.
        if (objection == null && requirement.stepUp() != null) {
            objection = requirement.stepUp().objectionTo(token.caller(), clock.instant(), clockSkew);
        }
        if (objection != null) {
            throw objection.toException();
        }
        if (requirement.introspect()) {
            decoder.requireActive(token);
        }
    }
}
