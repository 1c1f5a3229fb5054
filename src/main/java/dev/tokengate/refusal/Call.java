package dev.tokengate.refusal;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.resource.RequestTarget;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a decision is about.
 *
 * @param rule the name of the gateway rule that decided; null where none did
 * @param requirements all that the call must meet. Only some challenges ask for them.
 * @param from the address of the connection's other end
 */
public record Call(
        RequestTarget target,
        @Nullable String rule,
        Supplier<List<Requirement>> requirements,
        @Nullable String from,
        @Nullable String traceParent) {}
