package dev.tokengate.requirement;

import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.token.Introspection;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.VerifiedJwt;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Whether a caller meets a requirement. Controllers and gateway rules both ask here. */
public final class Authorizer {
    private final Introspection introspection;
    private final Duration clockSkew;
    private final Clock clock;

    public Authorizer(Introspection introspection, Settings settings, @TokengateClock Clock clock) {
        this.introspection = introspection;
        this.clockSkew = settings.clockSkew();
        this.clock = clock;
    }

    /**
     * @param all every requirement of the same call, so that a challenge can name all the scopes at once
     * @throws RefusedException when the caller does not meet it
     * @throws CannotCheckException when that cannot be known just now
     */
    public void authorize(
            VerifiedJwt token,
            Requirement requirement,
            Map<String, String> pathVariables,
            Supplier<List<Requirement>> all) {
        Refusal refusal = requirement.objectionTo(token.caller(), pathVariables, all);
        // Only then: a user should not sign in again just to learn that a scope is missing.
        if (refusal == null && requirement.stepUp() != null) {
            refusal = requirement.stepUp().objectionTo(token.caller(), clock.instant(), clockSkew);
        }
        if (refusal != null) {
            throw refusal.about(token).toException();
        }
        if (requirement.introspect()) {
            introspection.requireActive(token);
        }
    }
}
