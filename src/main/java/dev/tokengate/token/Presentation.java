package dev.tokengate.token;

import java.security.cert.X509Certificate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What came with a token to show that its sender may use it.
 *
 * @param withProof whether it came with a DPoP proof, which the caller of the decoder verifies against the token
 * @param certificate the client's, or null; asked only for a token that is bound to one
 */
public record Presentation(boolean withProof, Supplier<@Nullable X509Certificate> certificate) {
    /** By itself, in a header or a cookie: whoever holds it can use it. */
    public static final Presentation BEARER = new Presentation(false, () -> null);

    public static final Presentation WITH_PROOF = new Presentation(true, () -> null);
}
