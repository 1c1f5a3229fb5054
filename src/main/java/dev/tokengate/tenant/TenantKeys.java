package dev.tokengate.tenant;

import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.KeySource;
import dev.tokengate.issuer.KeyStatus;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.IssuerTemplate;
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
            return set.find(kid).stream().filter(this::signsForTenant).toList();
        } catch (IssuerException e) {
            // A 404 for the set of all tenants is an outage, and says nothing about this one.
            throw isOwnSet || !e.isNotFound() ? e : new IssuerException(String.valueOf(e.getMessage()));
        }
    }

    /** In Entra's set, a key's issuer is one tenant's, or a template with <code>{tenantid}</code>. */
    private boolean signsForTenant(VerificationKey key) {
        String limit = key.issuer();
        return limit == null
                || limit.replace("{tenantid}", tenant)
                        .replace(IssuerTemplate.VARIABLE, tenant)
                        .equals(issuer);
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
