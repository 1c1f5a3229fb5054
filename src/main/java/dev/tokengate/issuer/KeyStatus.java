package dev.tokengate.issuer;

import dev.tokengate.key.VerificationKey;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The state of one issuer's keys.
 *
 * @param usable whether tokens can be checked now
 * @param stale whether the keys are the last good ones, because the latest refresh failed
 * @param lastError why the latest refresh failed; null when it succeeded
 */
public record KeyStatus(
        List<String> keyIds,
        boolean usable,
        boolean stale,
        @Nullable Instant lastRefresh,
        @Nullable String lastError) {

    static List<String> idsOf(List<VerificationKey> keys) {
        return keys.stream()
                .filter(key -> !key.isWeak())
                .map(VerificationKey::id)
                .filter(Objects::nonNull)
                .toList();
    }
}
