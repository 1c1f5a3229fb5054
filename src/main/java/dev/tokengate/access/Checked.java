package dev.tokengate.access;

import dev.tokengate.token.Refusal;
import dev.tokengate.token.VerifiedJwt;
import org.jspecify.annotations.Nullable;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.jwt.Jwt;

/** What the policy step found in a request: a token, or why a session's token no longer counts. */
public record Checked(
        Authentication authentication,
        @Nullable VerifiedJwt token,
        @Nullable Refusal refusal) {
    public static final String ATTRIBUTE = Checked.class.getName();

    /** A later filter may have replaced the Authentication with one for the same token, or with one that holds none. */
    @SuppressWarnings("ReferenceEquality")
    public boolean covers(Authentication current) {
        if (authentication == current) {
            return true;
        }
        Jwt held = TokenPolicy.tokenIn(current);
        return token != null && (held == null || held.getTokenValue().equals(token.getTokenValue()));
    }

    public @Nullable VerifiedJwt tokenOrThrow() {
        if (refusal != null) {
            throw refusal.toException();
        }
        return token;
    }
}
