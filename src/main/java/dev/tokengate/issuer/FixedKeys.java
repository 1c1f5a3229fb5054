package dev.tokengate.issuer;

import dev.tokengate.key.VerificationKey;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keys from a file or a secret. One without an id serves whatever {@code kid} a token names.
 *
 * @param reloadError why the file no longer holds these keys; null while it does
 */
public record FixedKeys(Supplier<List<VerificationKey>> keys, Supplier<@Nullable String> reloadError)
        implements KeySource {
    public FixedKeys(List<VerificationKey> keys) {
        this(() -> keys, () -> null);
    }

    @Override
    public List<VerificationKey> find(@Nullable String kid) {
        return keys.get().stream()
                .filter(key -> kid == null || key.id() == null || kid.equals(key.id()))
                .toList();
    }

    @Override
    public boolean stillTrusts(VerificationKey key) {
        return keys.get().contains(key);
    }

    @Override
    public KeyStatus status() {
        String error = reloadError.get();
        return new KeyStatus(KeyStatus.idsOf(keys.get()), true, error != null, null, error);
    }
}
