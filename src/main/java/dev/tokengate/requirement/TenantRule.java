package dev.tokengate.requirement;

import static dev.tokengate.settings.SettingsException.require;
import static dev.tokengate.text.Printable.quote;

import dev.tokengate.settings.IssuerTemplate;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Which tenant's issuer a token must be from.
 *
 * @param value a tenant's name, a path variable in braces, or {@link #NONE}
 */
public record TenantRule(String value) {
    /** Only an issuer that is named in full. A tenant's administrator can mint any scope, so no scope keeps them out. */
    public static final String NONE = "(none)";

    public TenantRule {
        require(
                value.equals(NONE) || IssuerTemplate.isTenantName(value) || value.matches("\\{[^{}:*]+}"),
                "tenant",
                "is " + quote(value) + ", which names no tenant",
                "Give a tenant's name, a path variable such as \"{shop}\", or (none).");
    }

    /** The path variable that it names, if any. */
    public List<String> variables() {
        return value.startsWith("{") ? List.of(value.substring(1, value.length() - 1)) : List.of();
    }

    @Nullable
    Refusal objectionTo(@Nullable String tenant, Map<String, String> pathVariables) {
        if (value.equals(NONE)) {
            return tenant == null ? null : refusal("This route takes no tenant's token.", tenant, "none");
        }
        String wanted =
                variables().isEmpty() ? value : pathVariables.get(variables().get(0));
        return tenant != null && tenant.equals(wanted)
                ? null
                : refusal("The token is not from this route's tenant.", tenant, quote(wanted));
    }

    private static Refusal refusal(String detail, @Nullable String tenant, String wanted) {
        String held = tenant == null ? "The token's issuer has no tenants" : "The token's tenant is " + quote(tenant);
        return new Refusal(Reason.CLAIM_MISMATCH, detail, held + "; the route asks for " + wanted + ".");
    }
}
