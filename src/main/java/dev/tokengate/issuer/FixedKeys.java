package dev.tokengate.issuer;

import dev.tokengate.key.VerificationKey;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keys from a file or a secret. One without an id serves whatever {@code kid} a token names. */
public record FixedKeys(List<VerificationKey> keys) implements KeySource {
    @Override
    public List<VerificationKey> find(@Nullable String kid) {
        return keys.stream()
                .filter(key -> kid == null || key.id() == null || kid.equals(key.id()))
                .toList();
    }

    @Override
    public boolean stillTrusts(VerificationKey key) {
        return keys.contains(key);
    }

    @Override
    public KeyStatus status() {
        return new KeyStatus(KeyStatus.idsOf(keys), true, false, null, null);
    }
}
