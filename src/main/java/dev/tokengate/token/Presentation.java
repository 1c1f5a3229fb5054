package dev.tokengate.token;

/** How a token came. */
public enum Presentation {
    /** By itself, in a header or a cookie: whoever holds it can use it. */
    BEARER,

    /** With a DPoP proof, which the caller of the decoder goes on to verify against the token. */
    WITH_PROOF
}
