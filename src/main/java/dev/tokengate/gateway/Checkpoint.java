package dev.tokengate.gateway;

import dev.tokengate.access.Gate;
import dev.tokengate.credential.Target;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Decides a gateway's question. The gateway routes and the inspector both ask here, so they cannot disagree. */
public final class Checkpoint {
    /**
     * @param rules all that the request must meet; none when it was refused before any was chosen
     * @param identity what the backend is told; null when the request is refused
     * @param objection why it is refused, or why it passes a public route as anonymous
     */
    public record Decision(
            List<Rule> rules,
            @Nullable IdentityHeaders identity,
            @Nullable Refusal objection) {}

    private final Routes routes;
    private final Gate gate;

    Checkpoint(Settings settings, Gate gate) {
        this.routes = new Routes(settings.routes());
        this.gate = gate;
    }

    /** @param caller verifies the request's token, or throws the refusal */
    public Decision decide(Target request, Supplier<VerifiedJwt> caller) {
        List<Rule> rules = List.of();
        try {
            rules = routes.rulesFor(request);
            VerifiedJwt token = caller.get();
            for (Rule rule : rules) {
                gate.authorize(token, rule.requirement(), Map.of());
            }
            return new Decision(rules, IdentityHeaders.of(token.caller()), null);
        } catch (RefusedException | CannotCheckException e) {
            boolean open = !rules.isEmpty()
                    && rules.stream().allMatch(rule -> rule.settings().open());
            return new Decision(rules, open ? IdentityHeaders.ANONYMOUS : null, e.refusal());
        }
    }
}
