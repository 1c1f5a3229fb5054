package dev.tokengate.requirement;

import dev.tokengate.settings.Settings;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.VerifiedJwt;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;

/** Whether a caller meets a requirement. A "no" is a RefusedException, and a "cannot tell" a CannotCheckException. */
public final class Authorizer {
    private final TokenDecoder decoder;
    private final Duration clockSkew;
    private final Clock clock;

    public Authorizer(TokenDecoder decoder, Settings settings, Clock clock) {
        this.decoder = decoder;
        this.clockSkew = settings.clockSkew();
        this.clock = clock;
    }

    public void authorize(VerifiedJwt token, Requirement requirement, Map<String, String> pathVariables) {
        Refusal objection = requirement.objectionTo(token.caller(), pathVariables);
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
