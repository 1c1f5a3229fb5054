package dev.tokengate.token;

/** Why a token's claims are believed. It decides which of the {@link Check}s apply. */
public enum Trust {
    /** Its signature holds under a key of its issuer. */
    ISSUER_KEY,
    /** Its signature holds under the secret of the profile {@code local}. */
    LOCAL_SECRET,
    /** We asked its issuer, and the claims are the introspection response. */
    INTROSPECTION,
    /** The application's own JwtDecoder accepted it. */
    OTHER_DECODER,
    /** The application's own OpaqueTokenIntrospector accepted it. */
    OTHER_INTROSPECTOR,
    /** No request brought it: a test's {@code jwt()} or mocked decoder, or {@code routes test}, states the claims. */
    ASSUMED;

    public boolean isIntrospected() {
        return this == INTROSPECTION || this == OTHER_INTROSPECTOR;
    }

    /** Whether something other than {@link TokenDecoder} authenticated the token. */
    public boolean isExternal() {
        return this == OTHER_DECODER || this == OTHER_INTROSPECTOR || this == ASSUMED;
    }
}
