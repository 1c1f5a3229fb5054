package dev.tokengate.issuer;

import dev.tokengate.key.VerificationKey;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where one issuer's keys come from. */
public interface KeySource {
    /**
     * The keys that a token with this {@code kid} may have been signed with.
     *
     * @throws IssuerException when that cannot be known just now
     */
    List<VerificationKey> find(@Nullable String kid) throws IssuerException;

    /** Whether a key that {@link #find} gave earlier is still good. Never waits. */
    boolean stillTrusts(VerificationKey key);

    KeyStatus status();
}
