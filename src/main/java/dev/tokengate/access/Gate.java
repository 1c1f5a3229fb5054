package dev.tokengate.access;

import dev.tokengate.token.Refusal;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import org.springframework.stereotype.Component;

/**
 * The two questions that every entrance asks: who is calling, and may they? A "no" is a {@link RefusedException}, and
 * a "cannot tell" a {@link CannotCheckException}.
 */
@Component
public final class Gate {
    private final TokenDecoder decoder;

    private final PublicUrl publicUrl;

    Gate(TokenDecoder decoder, PublicUrl publicUrl) {
        this.decoder = decoder;
        this.publicUrl = publicUrl;
    }

    VerifiedJwt authenticate(HttpServletRequest request) {
        return authenticate(request, publicUrl.targetOf(request));
    }

    public VerifiedJwt authenticate(HttpServletRequest request, Target target) {
        return decoder.decode(Credential.in(request).token());
    }

    public void authorize(VerifiedJwt token, Requirement requirement) {
        Refusal objection = requirement.objectionTo(token.caller());
        if (objection != null) {
            throw objection.toException();
        }
    }
}
