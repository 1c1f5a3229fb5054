package dev.tokengate.refusal;

import dev.tokengate.access.Requirement;
import dev.tokengate.credential.Target;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a decision is about.
 *
 * @param rule the name of the gateway rule that decided; null where none did
 * @param requirements all that the call must meet. Only some challenges ask for them.
 */
public record Call(Target target, @Nullable String rule, Supplier<List<Requirement>> requirements) {}
