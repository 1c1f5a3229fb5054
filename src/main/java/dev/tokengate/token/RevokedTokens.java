package dev.tokengate.token;

import org.jspecify.annotations.Nullable;

/** How the checks ask the denylist without depending on it. It is asked on every request, so it must not block. */
public interface RevokedTokens {
    /**
     * @param text the token itself, or the one inside an encrypted token
     * @param introspected whether the claims are an introspection response, which may lack the token's own jti
     * @return null when the token is not revoked; otherwise a refusal, which may also say that the list is unavailable
     */
    @Nullable
    Refusal objectionTo(ClaimSummary token, String text, boolean introspected);
}
