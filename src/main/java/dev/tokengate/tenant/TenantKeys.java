package dev.tokengate.tenant;

import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.KeySource;
import dev.tokengate.issuer.KeyStatus;
import dev.tokengate.key.VerificationKey;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The keys of a set that may sign for one tenant.
 *
 * @param isOwnSet false for the one set of all tenants
 */
record TenantKeys(String issuer, String tenant, KeySource set, boolean isOwnSet) implements KeySource {
    @Override
    public List<VerificationKey> find(@Nullable String kid) throws IssuerException {
        try {
            return set.find(kid);
        } catch (IssuerException e) {
            // A 404 for the set of all tenants is an outage, and says nothing about this one.
            throw isOwnSet || !e.isNotFound() ? e : new IssuerException(String.valueOf(e.getMessage()));
        }
    }

    @Override
    public boolean stillTrusts(VerificationKey key) {
        return set.stillTrusts(key);
    }

    @Override
    public KeyStatus status() {
        return set.status();
    }
}
