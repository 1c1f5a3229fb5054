package dev.tokengate.token;

import org.jspecify.annotations.Nullable;

/** How the checks ask the denylist without depending on it. It is asked on every request, so it must not block. */
public interface RevokedTokens {
    /** Null when the token stands; otherwise a refusal, which may also say that the list cannot be consulted. */
    @Nullable
    Refusal objectionTo(VerifiedJwt token);
}
